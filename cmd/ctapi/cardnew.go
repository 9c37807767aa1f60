package main

import (
	"context"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"ctapi/icc"
	"ctapi/insured"
	"ctapi/internal/phrase"
	"ctapi/internal/textfile"
	"ctapi/testcard/custom"
)

var buses = map[string]icc.Bus{"2-wire": icc.TwoWire, "3-wire": icc.ThreeWire, "i2c": icc.I2C}

// fieldHelp has the flags that set a field.
var fieldHelp = map[custom.Field]phrase.Label{
	custom.Title:          "academic title",
	custom.FirstName:      "first names",
	custom.NameAffix:      "such as Freifrau or von",
	custom.LastName:       "last name",
	custom.BirthDate:      "17.07.1990 or 1990-07-17; the day or the month may be left out",
	custom.Sex:            "M, W, D or X (eGK)",
	custom.Street:         "street; on a memory card with the house number",
	custom.HouseNumber:    "house number (eGK)",
	custom.Country:        "country code, such as A or NL",
	custom.Postcode:       "postcode",
	custom.Town:           "town",
	custom.InsuredID:      "insured person's number; a PKV-Card's contract number",
	custom.InsurerName:    "insurer's name",
	custom.InsurerNumber:  "insurer's number",
	custom.WOP:            "VKNR or WOP code",
	custom.Status:         "status, such as 1000 or an eGK's 1; a PKV-Card's person number",
	custom.StatusAddition: "status addition (memory card)",
	custom.ValidUntil:     "last month, such as 12/30 or 2030-12; on an eGK also a day",
}

type newCardReport struct {
	Path   string        `json:"path"`
	Type   insured.Type  `json:"type"`
	Broken string        `json:"broken,omitempty"`
	Notes  []phrase.Text `json:"notes,omitempty"`
}

func (a *app) cardNewCommand() *cobra.Command {
	var recipe custom.Recipe
	var from, bus string
	command := &cobra.Command{
		Use:   "new PATH",
		Short: a.say("Write a virtual KVK, PKV-Card or eGK"),
		Long: a.say("Write a card for `backend = virtual` or --card: a file for a memory card, a folder for an eGK.\n" +
			"Fields that are not given belong to an invented patient. Nothing is overwritten, and no real card is written to."),
		Example: "  ctapi card new erika.bin --first-name Erika --last-name Mustermann --birth-date 12.08.1964\n" +
			"  ctapi card new short --schema 5.3.0\n" +
			"  ctapi card new bad.bin --break checksum\n" +
			"  ctapi read --card demo:egk --json | ctapi card new copy --from -",
		Args: cobra.ExactArgs(1),
	}
	command.RunE = a.action(func(_ context.Context, args []string) (err error) {
		recipe.Fields = givenFields(command)
		recipe.Bus = buses[strings.ToLower(bus)]
		if recipe.Bus == icc.UnknownBus {
			return usage(phrase.Errorf("unknown bus %q; use 2-wire, 3-wire or i2c", bus))
		}
		if recipe.From, err = readFrom(from); err != nil {
			return usage(phrase.Errorf("--from: %w", err))
		}
		return a.writeCard(args[0], recipe)
	})
	flags := command.Flags()
	flags.StringVar((*string)(&recipe.Type), "type", "", a.say("`TYPE` kvk, pkv or egk (default kvk, or the type in --from)"))
	flags.StringVar(&from, "from", "", a.say("take the fields from a `FILE` of ctapi read --json; - is standard input"))
	flags.StringVar(&recipe.Break, "break", "", a.say("break this `RULE` on purpose; an unknown one lists them"))
	flags.StringVar(&bus, "bus", "2-wire", a.say("a memory card's `BUS`: 2-wire, 3-wire or i2c"))
	flags.BoolVar(&recipe.Private, "private", false, a.say("give an eGK the private insurers' schema"))
	flags.StringVar(&recipe.Schema, "schema", "", a.say("write an eGK of this `VERSION`: 5.2.0, the short record 5.3.0, or 1.0.0"))
	flags.BoolVar(&recipe.Padded, "padded", false, a.say("write an eGK whose EF.PD and EF.VD have their real sizes, 850 and 1250 bytes"))
	for field, help := range fieldHelp {
		flags.String(string(field), "", a.say(help))
	}
	command.MarkFlagsMutuallyExclusive("from", "private")
	complete(command, "type", "kvk", "pkv", "egk")
	complete(command, "bus", "2-wire", "3-wire", "i2c")
	complete(command, "schema", custom.Schemas()...)
	complete(command, "break", custom.Rules()...)
	return command
}

func complete(command *cobra.Command, flag string, words ...string) {
	cobra.CheckErr(command.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp)))
}

func givenFields(command *cobra.Command) map[custom.Field]string {
	values := map[custom.Field]string{}
	for field := range fieldHelp {
		if flag := command.Flags().Lookup(string(field)); flag.Changed {
			values[field] = flag.Value.String()
		}
	}
	return values
}

func readFrom(path string) ([]byte, error) {
	switch path {
	case "":
		return nil, nil
	case "-":
		return textfile.ReadAll(os.Stdin)
	default:
		return textfile.Read(path)
	}
}

func (a *app) writeCard(path string, recipe custom.Recipe) error {
	card, err := custom.New(recipe)
	if err != nil {
		return err
	}
	if err := card.Save(path); err != nil {
		return err
	}
	s := new(sheet)
	if card.Broken == "" {
		s.text(phrase.Of("Wrote the %s %s.", card.Type.Name(), path))
	} else {
		s.text(phrase.Of("Wrote the %s %s, which breaks the rule %s.", card.Type.Name(), path, card.Broken))
	}
	for _, note := range card.Notes {
		s.text(note)
	}
	return show(a, newCardReport{Path: path, Type: card.Type, Broken: card.Broken, Notes: card.Notes}, s)
}
