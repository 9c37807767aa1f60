package codes_test

import (
	"testing"

	"ctapi/internal/codes"
)

func TestCombinedProgrammes(t *testing.T) {
	for code, want := range map[string]string{
		"01": "type 2 diabetes", "34": "COPD, type 2 diabetes, coronary heart disease",
		"12": "obesity in adults", "13": "obesity in children and adolescents", "14": "", "59": "",
	} {
		if got := codes.Programme(code).String(); got != want {
			t.Errorf("%s: %q", code, got)
		}
	}
}
