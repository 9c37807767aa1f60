package main

import (
	"context"
	"errors"
	"io/fs"
	"time"

	"github.com/spf13/cobra"

	"ctapi/insured"
	"ctapi/internal/phrase"
	"ctapi/mobile"
)

func (a *app) mobileCommand() *cobra.Command {
	return group("mobile", a.say("Capture cards on a house call, for import in the practice"),
		a.mobileInitCommand(), a.mobileCaptureCommand(), a.mobileListCommand())
}

func (a *app) addStoreFlag(command *cobra.Command, folder *string) {
	command.Flags().StringVar(folder, "store", "", a.say("the store's folder, `DIR`"))
	cobra.CheckErr(errors.Join(command.MarkFlagRequired("store"), command.MarkFlagDirname("store")))
}

type initReport struct {
	Store string `json:"store"`
	Key   string `json:"key"`
}

func (r *initReport) sheet() *sheet {
	s := new(sheet)
	s.text(phrase.Of("Made the store %s and the key %s.", r.Store, r.Key))
	s.text(phrase.Of("Keep the key in the practice, with a copy: without it no record can be read."))
	return s
}

func (a *app) mobileInitCommand() *cobra.Command {
	var r initReport
	command := &cobra.Command{
		Use:     "init",
		Short:   a.say("Make a store and its key"),
		Long:    a.say("Make a store and an age key, and overwrite neither. The store holds only the public half."),
		Example: "  ctapi mobile init --store visits --key practice.key",
		Args:    cobra.NoArgs,
		RunE: a.action(func(context.Context, []string) error {
			if err := mobile.Init(r.Store, r.Key); err != nil {
				return err
			}
			return show(a, r, r.sheet())
		}),
	}
	a.addStoreFlag(command, &r.Store)
	command.Flags().StringVar(&r.Key, "key", "", a.say("the key `FILE` to make"))
	cobra.CheckErr(command.MarkFlagRequired("key"))
	return command
}

type recordReport struct {
	Record    string       `json:"record"`
	Kind      mobile.Kind  `json:"kind"`
	ReadOn    insured.Date `json:"read_on,omitempty"`
	Name      string       `json:"name,omitempty"`
	BirthDate insured.Date `json:"birth_date,omitempty"`
	Error     phrase.Text  `json:"error,omitzero"`
}

type listReport struct {
	Count   int            `json:"count"`
	KVK     int            `json:"kvk"`
	EGK     int            `json:"egk"`
	Records []recordReport `json:"records"`
	Damaged []string       `json:"damaged"`
}

func (a *app) mobileListCommand() *cobra.Command {
	var folder, keyFile string
	command := &cobra.Command{
		Use:     "list",
		Short:   a.say("Show what the store holds"),
		Long:    a.say("Count the records by kind. With the key, also show their names and dates."),
		Example: "  ctapi mobile list --store visits\n  ctapi mobile list --store visits --key practice.key",
		Args:    cobra.NoArgs,
		RunE: a.action(func(context.Context, []string) error {
			report, err := listStore(folder, keyFile)
			if err != nil {
				return err
			}
			return show(a, report, report.sheet())
		}),
	}
	a.addStoreFlag(command, &folder)
	command.Flags().StringVar(&keyFile, "key", "", a.say("the store's key `FILE`"))
	return command
}

func listStore(folder, keyFile string) (*listReport, error) {
	store, err := mobile.Open(folder)
	if err != nil {
		return nil, err
	}
	var key mobile.Key
	if keyFile != "" {
		if key, err = store.Unlock(keyFile); err != nil {
			return nil, err
		}
	}
	entries, errRecords := store.List()
	damaged, errDamaged := store.Damaged()
	r := &listReport{Records: []recordReport{}, Damaged: []string{}}
	for _, entry := range entries {
		line := recordReport{Record: entry.Name, Kind: entry.Kind}
		if keyFile != "" {
			if err := line.describe(store.Read(entry, key)); errors.Is(err, fs.ErrNotExist) {
				continue // imported meanwhile
			} else if err != nil {
				line.Error = phrase.Of("%v", err)
			}
		}
		r.Records = append(r.Records, line)
		r.Count++
		if entry.Kind == mobile.EGK {
			r.EGK++
		}
	}
	r.KVK = r.Count - r.EGK
	for _, entry := range damaged {
		r.Damaged = append(r.Damaged, entry.Name)
	}
	return r, errors.Join(errRecords, errDamaged)
}

func (r *recordReport) describe(record mobile.Record, err error) error {
	if err != nil {
		return err
	}
	r.ReadOn = insured.Date(record.ReadOn.Format(time.DateOnly))
	data, err := record.Insured()
	if err != nil {
		return err
	}
	r.Name = data.Patient.Name()
	r.BirthDate = data.Patient.BirthDate
	return nil
}

func (r *listReport) sheet() *sheet {
	s := new(sheet)
	s.heading(phrase.Of("%v: %d KVK, %d eGK", phrase.Count(r.Count, "1 record", "%d records"), r.KVK, r.EGK))
	for _, record := range r.Records {
		if !record.Error.IsZero() {
			s.row("unreadable", phrase.Of("%s: %v", record.Record, record.Error))
		} else if record.Name != "" {
			s.entry(date(record.ReadOn), phrase.Of("%s  %s, born %v", kindNames[record.Kind], record.Name, record.BirthDate))
		}
	}
	if len(r.Damaged) > 0 {
		damaged := phrase.Count(len(r.Damaged), "1 damaged record", "%d damaged records")
		s.heading(phrase.Of(`%v set aside in the folder "damaged"; those cards must be read again.`, damaged))
	}
	for _, name := range r.Damaged {
		s.row("damaged", verbatim(name))
	}
	return s
}
