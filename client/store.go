package client

import (
	"cmp"
	"errors"
	"maps"
	"os"
	"slices"

	"ctapi/internal/phrase"
	"ctapi/port/config"
)

// StorePlace says where a mobile store and its key are. Like FindStore, it is not meant for outside use.
type StorePlace struct {
	Folder         string
	KeyFile        string
	ApprovalNumber string
	// Library is as in Options.
	Library string
}

// FindStore fills in the empty fields of given from the configuration, which is
// looked for as with Options.Config. If given has no folder, the configuration
// must name exactly one mobile store. KeyFile stays empty if no port names one.
//
// It serves the program ctapi, and is not meant for outside use.
func FindStore(configFile string, given StorePlace) (StorePlace, error) {
	location := config.ForProgram(configFile)
	location.Module = cmp.Or(given.Library, location.Module)
	c := config.Load(location)
	if len(c.Faults) > 0 {
		if given.Folder != "" { // a faulty file must not stand between the user and the records
			return given, nil
		}
		return StorePlace{}, phrase.Errorf("%w: %w", ErrConfiguration, errors.Join(c.Faults...))
	}
	places := configuredStores(c)
	if given.Folder != "" && len(places) > 1 {
		places = slices.DeleteFunc(places, func(place StorePlace) bool { return !samePath(place.Folder, given.Folder) })
	}
	switch {
	case len(places) == 1:
		found := places[0]
		found.Folder = cmp.Or(given.Folder, found.Folder)
		found.KeyFile = cmp.Or(given.KeyFile, found.KeyFile)
		found.ApprovalNumber = cmp.Or(given.ApprovalNumber, found.ApprovalNumber)
		return found, nil
	case given.Folder != "":
		return given, nil
	case len(places) == 0:
		return StorePlace{}, phrase.Mark(ErrOptions, phrase.Errorf("the configuration has no mobile port, so the store's folder must be named"))
	}
	return StorePlace{}, phrase.Mark(ErrOptions, phrase.Errorf("the configuration has %d mobile stores, so the folder of one must be named", len(places)))
}

// configuredStores counts ports with the same store and key once.
func configuredStores(c *config.Config) (places []StorePlace) {
	var ports []config.Port
	for _, number := range slices.Sorted(maps.Keys(c.Ports)) {
		ports = append(ports, c.Ports[number])
	}
	for _, p := range append(ports, c.Default) {
		isSame := func(known StorePlace) bool { return samePath(known.Folder, p.Store) && samePath(known.KeyFile, p.Key) }
		if p.Backend == config.Mobile && !slices.ContainsFunc(places, isSame) {
			places = append(places, StorePlace{Folder: p.Store, KeyFile: p.Key, ApprovalNumber: p.ApprovalNumber})
		}
	}
	return places
}

func samePath(one, other string) bool {
	first, errFirst := os.Stat(one)
	second, errSecond := os.Stat(other)
	return one == other || errFirst == nil && errSecond == nil && os.SameFile(first, second)
}
