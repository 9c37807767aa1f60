package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"time"

	"github.com/spf13/cobra"

	"ctapi/mobile"
	"ctapi/vkmodul"
)

func storeFlag(command *cobra.Command, folder *string) {
	command.Flags().StringVar(folder, "store", "", "the store's folder, `DIR`")
	cobra.CheckErr(errors.Join(command.MarkFlagRequired("store"), command.MarkFlagDirname("store")))
}

type initReport struct {
	Store string `json:"store"`
	Key   string `json:"key"`
}

func (r *initReport) sheet() *sheet {
	s := new(sheet)
	s.text("Made the store " + r.Store + " and the key " + r.Key + ".")
	s.text("Keep the key in the practice, with a copy: without it no record can be read.")
	return s
}

func (a *app) mobileInitCommand() *cobra.Command {
	var r initReport
	command := &cobra.Command{
		Use:     "init",
		Short:   "Make a store and its key",
		Long:    "Make a store and an age key, and overwrite neither. The store holds only the public half.",
		Example: "  ctapi mobile init --store visits --key practice.key",
		Args:    cobra.NoArgs,
		RunE: a.action(func(context.Context, []string) error {
			if err := mobile.Init(r.Store, r.Key); err != nil {
				return err
			}
			return a.print(&r)
		}),
	}
	storeFlag(command, &r.Store)
	command.Flags().StringVar(&r.Key, "key", "", "the key `FILE` to make")
	cobra.CheckErr(command.MarkFlagRequired("key"))
	return command
}

type recordReport struct {
	Record    string      `json:"record"`
	Kind      mobile.Kind `json:"kind"`
	ReadOn    string      `json:"read_on,omitempty"`
	Name      string      `json:"name,omitempty"`
	BirthDate string      `json:"birth_date,omitempty"`
	Error     string      `json:"error,omitempty"`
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
		Short:   "Show what the store holds",
		Long:    "Count the records by kind. With the key, also show their names and dates.",
		Example: "  ctapi mobile list --store visits\n  ctapi mobile list --store visits --key practice.key",
		Args:    cobra.NoArgs,
		RunE: a.action(func(context.Context, []string) error {
			report, err := listStore(folder, keyFile)
			if err != nil {
				return err
			}
			return a.print(report)
		}),
	}
	storeFlag(command, &folder)
	command.Flags().StringVar(&keyFile, "key", "", "the store's key `FILE`")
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
				line.Error = err.Error()
			}
		}
		r.Records = append(r.Records, line)
		if r.Count++; entry.Kind == mobile.EGK {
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
	r.ReadOn = record.ReadOn.Format(time.DateOnly)
	if record.EGK != nil {
		data, err := record.EGK.Decode()
		if err == nil {
			r.Name, r.BirthDate = fullName(data.Patient), string(data.Patient.BirthDate)
		}
		return err
	}
	f, err := vkmodul.Decode(record.Template)
	if err == nil {
		r.Name, r.BirthDate = join(" ", f.Title, f.FirstName, f.NameAffix, f.LastName), string(newMemoryReport(f, nil).Patient.BirthDate)
	}
	return err
}

func (r *listReport) sheet() *sheet {
	s := new(sheet)
	s.heading(fmt.Sprintf("%s: %d KVK, %d eGK", counted(r.Count, "record"), r.KVK, r.EGK))
	for _, record := range r.Records {
		if record.Error != "" {
			s.row("unreadable", record.Record+": "+record.Error)
		} else if record.Name != "" {
			s.row(record.ReadOn, kindNames[record.Kind]+"  "+record.Name+", born "+record.BirthDate)
		}
	}
	if len(r.Damaged) > 0 {
		s.heading(counted(len(r.Damaged), "damaged record") + " set aside in the folder \"damaged\"; those cards must be read again.")
	}
	for _, name := range r.Damaged {
		s.row("damaged", name)
	}
	return s
}
