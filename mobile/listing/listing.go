// Package listing keeps the names of release 1.1.0 compiling.
//
// Deprecated: Only the program ctapi needs this package. Run `ctapi mobile export`, or read a mobile port through ctapi/client.
package listing

import (
	"context"

	"ctapi/internal/program/listing"
	"ctapi/mobile"
)

//nolint:revive // the types are described where they now stand
type (
	Export         = listing.Export
	ExportedRecord = listing.ExportedRecord
	Format         = listing.Format
	Item           = listing.Item
	Listing        = listing.Listing
	Options        = listing.Options
)

// The formats of an export.
const (
	CSV  = listing.CSV
	JSON = listing.JSON
)

// Read reads a whole store.
func Read(ctx context.Context, store *mobile.Store, options Options) (*Listing, error) {
	return listing.Read(ctx, store, options)
}

// Find reads one record of a store.
func Find(store *mobile.Store, numberOrName string, options Options) (*Item, error) {
	return listing.Find(store, numberOrName, options)
}

// CheckTarget refuses a path to which an export must not be written.
func CheckTarget(store *mobile.Store, path string) error { return listing.CheckTarget(store, path) }
