package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"ctapi/client"
	"ctapi/icc"
	"ctapi/internal/phrase"
	"ctapi/vkmodul"
)

type checkReport struct {
	Conforms     bool              `json:"conforms"`
	Bus          string            `json:"bus"`
	Chip         codeReport        `json:"chip"`
	Maker        codeReport        `json:"maker"`
	Personalizer codeReport        `json:"personalizer"`
	Violations   []violationReport `json:"violations"`
}

type codeReport struct {
	Value   string `json:"code"`
	Meaning string `json:"name,omitempty"`
}

type violationReport struct {
	Rule    vkmodul.Rule `json:"rule"`
	Tag     string       `json:"tag,omitempty"`
	Address int          `json:"address"`
	Clause  string       `json:"clause"`
	Message string       `json:"message"`
}

func (a *app) checkCommand() *cobra.Command {
	var from source
	command := &cobra.Command{
		Use:     "check",
		Short:   a.say("Say whether a memory card conforms"),
		Long:    a.say("List every rule of the VK-Modul that a KVK or a PKV-Card breaks.\nThe output has no patient data, so it can go into a bug report."),
		Example: "  ctapi check\n  ctapi check --card patient.bin --json",
		Args:    cobra.NoArgs,
		RunE: a.action(func(ctx context.Context, _ []string) error {
			return a.withCard(ctx, from, func(_ *client.Terminal, card *client.Card) error {
				verdict, err := card.Check(ctx)
				if errors.Is(err, client.ErrWrongKind) {
					return withHint(err, "`ctapi read` checks the others")
				}
				if err != nil {
					return err
				}
				report := newCheckReport(verdict)
				if err := show(a, report, report.sheet(verdict.Origin.Bus)); err != nil || report.Conforms {
					return err
				}
				a.reported = true
				return client.ErrRefused
			})
		}),
	}
	a.addSourceFlags(command, &from)
	return command
}

func newCheckReport(verdict client.Verdict) *checkReport {
	r := &checkReport{
		Conforms:     len(verdict.Violations) == 0,
		Bus:          verdict.Origin.Bus.String(),
		Chip:         codeReport(verdict.Origin.Chip),
		Maker:        codeReport(verdict.Origin.Fabricator),
		Personalizer: codeReport(verdict.Origin.Personalizer),
		Violations:   []violationReport{},
	}
	for _, v := range verdict.Violations {
		entry := violationReport{Rule: v.Rule, Address: v.Address, Clause: v.Rule.Clause(), Message: v.Rule.Fault()}
		if v.Tag != 0 {
			entry.Tag = v.Tag.String()
		}
		r.Violations = append(r.Violations, entry)
	}
	return r
}

var busNames = map[icc.Bus]phrase.Label{icc.TwoWire: "2-wire", icc.ThreeWire: "3-wire", icc.I2C: "I2C", icc.UnknownBus: "unknown"}

func (c codeReport) text() phrase.Text {
	switch {
	case c.Value == "":
		return phrase.Of("not shown, since the header is damaged")
	case c.Meaning == "":
		return explained(c.Value, phrase.Of("not registered"))
	default:
		return explained(c.Value, phrase.Label(c.Meaning).Text())
	}
}

func (r *checkReport) sheet(bus icc.Bus) *sheet {
	s := new(sheet)
	if r.Conforms {
		s.heading(phrase.Of("The card conforms to the VK-Modul."))
	} else {
		s.heading(phrase.Of("The card is refused: %v. Clean its contacts and try again. If the faults stay, ask the insurer about the card.", phrase.Count(len(r.Violations), "1 fault", "%d faults")))
	}
	for _, v := range r.Violations {
		place := list(framed("tag %s", v.Tag), phrase.Of("address %d, clause %s", v.Address, v.Clause))
		s.entry(verbatim(string(v.Rule)), phrase.Of("%v: %v", place, phrase.Label(v.Message)))
	}
	s.heading(phrase.Of("Card"))
	s.row("Bus", busNames[bus].Text())
	s.row("Chip", r.Chip.text())
	s.row("Maker", r.Maker.text())
	s.row("Personalizer", r.Personalizer.text())
	return s
}
