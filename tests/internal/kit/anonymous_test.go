package kit

import "testing"

func TestAReportNamesNobody(t *testing.T) {
	secrets := []Secret{
		{`D:\Praxis Müller\kit`, "[kit]"}, {"J.Müller", "[user]"}, {"EMPFANG-1", "[computer]"}, {"al", "[domain]"}, {"", "[unset]"}, {"Иван", "[other]"},
	}
	for output, want := range map[string]string{
		`open D:\Praxis Müller\kit\a: denied`:         `open [kit]\a: denied`,
		`{"path":"d:\\praxis m\u00fcller\\kit\\a"}`:   `{"path":"[kit]\\a"}`,
		"D:/Praxis M\xFCller/kit/a \xFC":              "[kit]/a ?",
		`owner empfang-1\j.müller, not EMPFANG-10`:    `owner [computer]\[user], not EMPFANG-10`,
		`C:\Users\JMLLER~1\AppData`:                   `C:\Users\[user]\AppData`,
		`c:/users/Jane Doe/x`:                         `c:/users/[user]/x`,
		`O:S-1-5-21-11-22-33-1001D:(A;;FA;;;S-1-1-0)`: `O:[account]D:(A;;FA;;;S-1-1-0)`,
		`AL\x has all normal words, says Иван`:        `[domain]\x has all normal words, says [other]`,
	} {
		if got := Anonymous(output, secrets); got != want {
			t.Errorf("%q became %q, want %q", output, got, want)
		}
	}
}
