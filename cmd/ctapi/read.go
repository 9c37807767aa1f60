package main

import (
	"context"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"ctapi/client"
	"ctapi/internal/phrase"
)

func (a *app) readCommand() *cobra.Command {
	var from source
	var document string
	var watch bool
	command := &cobra.Command{
		Use:   "read",
		Short: a.say("Show the patient and the insurance"),
		Long:  a.say("Show what a KVK, a PKV-Card or an eGK holds. On a mobile port, show the oldest record and erase nothing."),
		Example: "  ctapi read\n  ctapi read --port 2 --json\n  ctapi read --card demo:kvk\n" +
			"  ctapi read --card demo:egk --xml=pd > patient.xml\n  ctapi read --watch --json",
		Args: cobra.NoArgs,
		RunE: a.action(func(ctx context.Context, _ []string) error {
			if watch {
				return a.watchCards(ctx, from)
			}
			document = strings.ToLower(document)
			if document != "" && !slices.Contains(documentNames, document) {
				return usage(phrase.Errorf("--xml takes pd, vd, gvd or no value"))
			}
			return a.withCard(ctx, from, func(_ *client.Terminal, card *client.Card) error {
				if document != "" {
					return a.showDocuments(card, document)
				}
				data, err := card.Read()
				if err != nil {
					return err
				}
				return show(a, data, insuredSheet(data))
			})
		}),
	}
	a.addSourceFlags(command, &from)
	command.Flags().StringVar(&document, "xml", "", a.say("print an eGK's XML documents, or one `NAME` of pd, vd and gvd"))
	command.Flags().Lookup("xml").NoOptDefVal = "all"
	command.Flags().BoolVar(&watch, "watch", false, a.say("show each card that is inserted, until Ctrl+C; with --json, print a line for each event"))
	command.MarkFlagsMutuallyExclusive("watch", "xml")
	command.MarkFlagsMutuallyExclusive("watch", "wait")
	return command
}
