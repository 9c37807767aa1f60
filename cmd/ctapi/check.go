package main

import (
	"cmp"
	"context"
	"fmt"

	"github.com/spf13/cobra"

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
		Short:   "Say whether a memory card conforms",
		Long:    "List every rule of the VK-Modul that a KVK or a PKV-Card breaks.\nThe output has no patient data, so it can go into a bug report.",
		Example: "  ctapi check\n  ctapi check --card patient.bin --json",
		Args:    cobra.NoArgs,
		RunE: a.action(func(ctx context.Context, _ []string) error {
			return a.withCard(ctx, from, func(t *terminal, memoryCard bool) error {
				if !memoryCard || t.mobile {
					return errNoMemoryCard
				}
				return a.check(ctx, t)
			})
		}),
	}
	from.addFlags(command)
	return command
}

var errNoMemoryCard = phrase.Errorf("%w: check is for a KVK or a PKV-Card in a reader; `ctapi read` checks the others", errWrongKind)

// check goes past the terminal, which lets nothing of a refused card out.
func (a *app) check(ctx context.Context, t *terminal) error {
	if _, err := t.command(insDeactivate); err != nil {
		return err
	}
	card, err := t.Slots[t.slot-1].Activate(ctx)
	if err != nil {
		return err
	}
	defer card.Deactivate()
	memoryCard, ok := card.(icc.MemoryCard)
	if !ok {
		return errNoMemoryCard
	}
	report := newCheckReport((*vkmodul.Image)(memoryCard.Memory()))
	if err := a.print(report); err != nil || report.Conforms {
		return err
	}
	a.reported = true
	return errNotKVK
}

func newCheckReport(image *vkmodul.Image) *checkReport {
	origin := image.Origin()
	r := &checkReport{
		Bus: origin.Bus.String(), Violations: []violationReport{},
		Chip: codeReport(origin.Chip), Maker: codeReport(origin.Fabricator), Personalizer: codeReport(origin.Personalizer),
	}
	for _, v := range image.Check() {
		entry := violationReport{v.Rule, "", v.Address, v.Rule.Clause(), v.Rule.Fault()}
		if v.Tag != 0 {
			entry.Tag = v.Tag.String()
		}
		r.Violations = append(r.Violations, entry)
	}
	r.Conforms = len(r.Violations) == 0
	return r
}

func (c codeReport) String() string {
	if c.Value == "" {
		return "not shown, since the header is damaged"
	}
	return explained(c.Value, cmp.Or(c.Meaning, "not registered"))
}

func (r *checkReport) sheet() *sheet {
	s := new(sheet)
	if r.Conforms {
		s.heading("The card conforms to the VK-Modul.")
	} else {
		s.heading("The card is refused: " + counted(len(r.Violations), "fault") + ". Clean its contacts, or have the insurer replace it.")
	}
	for _, v := range r.Violations {
		place := join(", ", framed("tag ", v.Tag, ""), fmt.Sprint("address ", v.Address), "clause "+v.Clause)
		s.row(string(v.Rule), place+": "+v.Message)
	}
	s.heading("Card")
	s.row("Bus", r.Bus)
	s.row("Chip", r.Chip.String())
	s.row("Maker", r.Maker.String())
	s.row("Personalizer", r.Personalizer.String())
	return s
}
