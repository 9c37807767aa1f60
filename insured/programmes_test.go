package insured_test

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"ctapi/internal/codes"
	"ctapi/tests/model"
)

func TestEveryDMPCodeOfTheSchemaIsExplained(t *testing.T) {
	schema, err := os.ReadFile(filepath.Join(model.Reference(t, "CTAPI_TEST_XSD"), "Schema_VSD_5.3.xsd"))
	_, table, _ := strings.Cut(string(schema), `name="DMP_Kennzeichnung"`)
	table, _, _ = strings.Cut(table, "</xs:documentation>")
	rows := regexp.MustCompile(`(?m)^\s*(\d+) = (.*\S)`).FindAllStringSubmatch(table, -1)
	if err != nil || len(rows) != 40 {
		t.Fatalf("%d codes, %v", len(rows), err)
	}
	english := strings.NewReplacer(" und ", ", ", "Diabetes Typ 1", "type 1 diabetes", "Diabetes Typ 2", "type 2 diabetes",
		"KHK", "coronary heart disease", "Asthma", "asthma", "Brustkrebs", "breast cancer")
	for _, row := range rows {
		got := codes.Programme(row[1]).String()
		if combined := strings.Contains(row[2], " und "); got == "" || combined && got != english.Replace(row[2]) {
			t.Errorf("%s: %q", row[0], got)
		}
	}
}
