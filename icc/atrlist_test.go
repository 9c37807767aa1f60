package icc_test

import (
	"bytes"
	"encoding/hex"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"ctapi/icc"
	"ctapi/tests/model"
)

type listedCard struct {
	atr         icc.ATR
	description string
}

// listedCards reads the list of Debian's pcsc-tools. An entry with wildcards
// appears twice, with 0 and with F in their places.
func listedCards(t *testing.T) (cards []listedCard) {
	list, err := os.ReadFile("/usr/share/pcsc/smartcard_list.txt")
	if err != nil {
		model.Missing(t, "pcsc-tools is not installed")
	}
	wildcard := regexp.MustCompile(`\.|\[[^\]]*\]`)
	for _, entry := range regexp.MustCompile(`(?m)^([0-9A-F]{2} .*)\n((?:\t.*\n)*)`).FindAllStringSubmatch(string(list), -1) {
		pattern := strings.NewReplacer(" ", "", ".*", "").Replace(entry[1])
		fill := func(digit string) string {
			return wildcard.ReplaceAllStringFunc(pattern, func(choice string) string {
				if choice == "." {
					return digit
				}
				return choice[1:2]
			})
		}
		for _, digits := range slices.Compact([]string{fill("0"), fill("F")}) {
			atr, err := hex.DecodeString(digits)
			if err != nil {
				t.Fatalf("%s: %v", entry[1], err)
			}
			cards = append(cards, listedCard{atr: atr, description: entry[2]})
		}
	}
	return cards
}

func TestEveryATROfPCSCTools(t *testing.T) {
	egk := regexp.MustCompile(`Gesundheitskarte|\beGK\b|German health insurance|German Health Professional`)
	memoryChip := regexp.MustCompile(`Versichertenkarte|German Health Insurance Card\n|SLE ?[45][45][1-4][28]\b|\bAT24C|\bI2C\b|\b[23]WBP\b`)
	var egks, memoryChips, direct, asked int
	for _, card := range listedCards(t) {
		p, valid := card.atr.Parse()
		_, memoryCard := card.atr.MemoryCard()
		t1 := slices.Contains(p.Protocols, icc.T1)
		storageCard := bytes.Contains(card.atr, model.Hex("A0 00 00 03 06")) || bytes.Contains(card.atr, model.Hex("13 10 91"))
		switch {
		case egk.MatchString(card.description):
			egks++
			if memoryCard || !t1 {
				t.Errorf("%v is an eGK's, and does not count as a T=1 card's", card.atr)
			}
		case memoryChip.MatchString(card.description):
			memoryChips++
			if !memoryCard {
				t.Errorf("%v does not count as a memory card's:\n%s", card.atr, card.description)
			}
		case t1 && memoryCard && !storageCard:
			t.Errorf("%v offers T=1, and counts as a memory card's:\n%s", card.atr, card.description)
		case !t1 && !valid && !memoryCard:
			t.Errorf("%v is invalid, and counts as a processor card's", card.atr)
		case memoryCard:
		case t1:
			direct++
		default:
			asked++
		}
	}
	t.Logf("%d eGKs, %d memory chips, %d other cards with T=1, %d that are asked", egks, memoryChips, direct, asked)
	if egks < 10 || memoryChips < 10 || direct < 1000 || asked < 2000 {
		t.Error("the list was not understood, or processor cards count as memory cards")
	}
}
