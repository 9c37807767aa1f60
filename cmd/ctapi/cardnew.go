package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"ctapi/icc"
	"ctapi/icc/virtual"
	"ctapi/testcard"
	"ctapi/vkmodul"
)

type cardOptions struct {
	kind, from, breaks, bus string
	private                 bool
	values                  map[string]string // of the field flags that were given
}

var buses = map[string]icc.Bus{"2-wire": icc.TwoWire, "3-wire": icc.ThreeWire, "i2c": icc.I2C}

func (a *app) cardNewCommand() *cobra.Command {
	var o cardOptions
	command := &cobra.Command{
		Use:   "new PATH",
		Short: "Write a virtual KVK, PKV-Card or eGK",
		Long: "Write a card for `backend = virtual` or --card: a file for a memory card, a folder for an eGK.\n" +
			"Fields that are not given belong to an invented patient. Nothing is overwritten, and no real card is written to.",
		Example: "  ctapi card new erika.bin --first-name Erika --last-name Mustermann --birth-date 1964-08-12\n" +
			"  ctapi card new bad.bin --break checksum\n" +
			"  ctapi read --card demo:egk --json | ctapi card new copy --from -",
		Args: cobra.ExactArgs(1),
	}
	command.RunE = a.action(func(_ context.Context, args []string) error {
		o.values = givenFields(command)
		kind, contents, err := o.make()
		if err == nil {
			err = testcard.Save(args[0], contents)
		}
		if err != nil {
			return err
		}
		return a.print(&newCardReport{args[0], kind, o.breaks})
	})
	flags := command.Flags()
	flags.StringVar(&o.kind, "type", "", "`TYPE` kvk, pkv or egk (default kvk, or the type in --from)")
	flags.StringVar(&o.from, "from", "", "take the fields from a `FILE` of ctapi read --json; - is standard input")
	flags.StringVar(&o.breaks, "break", "", "break this `RULE` on purpose; an unknown one lists them")
	flags.StringVar(&o.bus, "bus", "2-wire", "a memory card's `BUS`: 2-wire, 3-wire or i2c")
	flags.BoolVar(&o.private, "private", false, "give an eGK the private insurers' schema")
	addFieldFlags(command)
	command.MarkFlagsMutuallyExclusive("from", "private")
	complete(command, "type", "kvk", "pkv", "egk")
	complete(command, "bus", "2-wire", "3-wire", "i2c")
	complete(command, "break", slices.Concat(memoryRules(), egkRules())...)
	return command
}

func complete(command *cobra.Command, flag string, words ...string) {
	cobra.CheckErr(command.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp)))
}

type newCardReport struct {
	Path   string   `json:"path"`
	Type   cardType `json:"type"`
	Broken string   `json:"broken,omitempty"`
}

func (r *newCardReport) sheet() *sheet {
	s := new(sheet)
	s.text("Wrote the " + cardNames[r.Type] + " " + r.Path + framed(", which breaks the rule ", r.Broken, "") + ".")
	return s
}

func (o *cardOptions) make() (cardType, virtual.Contents, error) {
	var given draft
	if o.from != "" {
		var err error
		if given, err = readDraft(o.from); err != nil {
			return "", virtual.Contents{}, err
		}
	}
	kind := cmp.Or(cardType(strings.ToLower(o.kind)), given.kind(), typeKVK)
	if cardNames[kind] == "" {
		return "", virtual.Contents{}, usageError(fmt.Sprintf("unknown type %q; use kvk, pkv or egk", o.kind))
	}
	if o.private && kind != typeEGK {
		return "", virtual.Contents{}, usageError("--private is for --type egk; a private memory card is --type pkv")
	}
	d := given
	if kind != given.kind() {
		d = defaultDraft(kind, o.private)
		d.takePerson(given)
	}
	if err := d.set(o.values); err != nil {
		return "", virtual.Contents{}, err
	}
	if kind == typeEGK {
		contents, err := o.makeEGK(d.egk)
		return kind, contents, err
	}
	contents, err := o.makeMemoryCard(d.memory)
	return kind, contents, err
}

func (o *cardOptions) makeEGK(report *egkReport) (virtual.Contents, error) {
	data, err := report.data()
	if err != nil {
		return virtual.Contents{}, err
	}
	if err := data.Validate(); err != nil {
		return virtual.Contents{}, usageError(err.Error())
	}
	contents, err := testcard.EGK(data)
	if err != nil || o.breaks == "" {
		return contents, err
	}
	return contents, breakEGK(&contents, o.breaks)
}

func (o *cardOptions) makeMemoryCard(report *memoryReport) (virtual.Contents, error) {
	bus, known := buses[strings.ToLower(o.bus)]
	if !known {
		return virtual.Contents{}, usageError(fmt.Sprintf("unknown bus %q; use 2-wire, 3-wire or i2c", o.bus))
	}
	fields, err := report.fields()
	if err != nil {
		return virtual.Contents{}, err
	}
	contents, err := testcard.MemoryCard(fields.Shortened())
	if violation, broken := errors.AsType[vkmodul.Violation](err); broken {
		return contents, usageError(fmt.Sprintf("%s (tag %v): %s; correct it, or use --break %s for a card that is refused",
			flagOfTag(violation.Tag), violation.Tag, violation.Rule.Fault(), violation.Rule))
	}
	if err == nil && o.breaks != "" {
		err = breakMemoryCard((*vkmodul.Image)(contents.Memory), vkmodul.Rule(o.breaks))
	}
	if err == nil {
		contents.Memory[0] = byte(bus)<<4 | 0x02
	}
	return contents, err
}
