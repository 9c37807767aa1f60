// Package setup keeps the names of release 1.1.0 compiling.
//
// Deprecated: Only the program ctapi needs this package. Run `ctapi doctor --json` or `ctapi replace --json`.
package setup

import (
	"context"

	"ctapi/internal/program/setup"
	"ctapi/port/config"
)

//nolint:revive // the types are described where they now stand
type (
	Configuration = setup.Configuration
	Driver        = setup.Driver
	Library       = setup.Library
	Plan          = setup.Plan
	Port          = setup.Port
	Prospect      = setup.Prospect
	Reader        = setup.Reader
	Replacement   = setup.Replacement
	Report        = setup.Report
	Support       = setup.Support
	Terminal      = setup.Terminal
)

// The values of Support.
const (
	Yes      = setup.Yes
	No       = setup.No
	Unlikely = setup.Unlikely
	Unknown  = setup.Unknown
)

// Examine looks for faults in the configuration, the readers and the stores.
func Examine(ctx context.Context, location config.Location) *Report {
	return setup.Examine(ctx, location)
}

// ExamineLibrary is Examine as an installed copy of the library would see it.
func ExamineLibrary(ctx context.Context, path, named string) (*Report, error) {
	return setup.ExamineLibrary(ctx, path, named)
}
