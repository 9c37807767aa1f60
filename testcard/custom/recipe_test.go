package custom

import (
	"errors"
	"strings"
	"testing"

	"ctapi/insured"
	"ctapi/vkmodul"
)

func TestEachBreakBreaksItsRuleAlone(t *testing.T) {
	if len(memoryRules()) != 23 {
		t.Errorf("%d rules can be broken", len(memoryRules()))
	}
	for _, kind := range []insured.Type{insured.KVK, insured.PKV} {
		for _, rule := range memoryRules() {
			card, err := New(Recipe{Type: kind, Break: rule})
			if err != nil {
				t.Fatalf("%s, %s: %v", kind, rule, err)
			}
			if found := (*vkmodul.Image)(card.Contents.Memory).Check(); len(found) != 1 || string(found[0].Rule) != rule {
				t.Errorf("%s, %s: %v", kind, rule, found)
			}
		}
	}
}

func TestAFieldOfTheOtherKindOfCardIsNotLostSilently(t *testing.T) {
	for from, want := range map[string]string{
		`{"type": "kvk", "patient": {"sex": "W"}}`:        "only an eGK holds",
		`{"type": "egk", "insurance": {"vknr": "00038"}}`: "only a memory card holds",
	} {
		if _, err := New(Recipe{From: []byte(from)}); !errors.Is(err, ErrRecipe) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", from, err)
		}
	}
}
