package kit

import "testing"

func TestAReportShowsOnlyWhatHasFailed(t *testing.T) {
	const output = `=== RUN   TestA
=== RUN   TestA/good
    a_test.go:1: a long log
=== RUN   TestA/bad
    a_test.go:2: the cause
=== NAME  TestA/good
    a_test.go:3: more of the log
panic: in another goroutine
--- FAIL: TestA (0.00s)
    --- PASS: TestA/good (0.00s)
    --- FAIL: TestA/bad (0.00s)
=== RUN   TestB
--- PASS: TestB (0.00s)
=== RUN   TestThatHangs
    c_test.go:1: its last words
`
	const want = `    a_test.go:2: the cause
panic: in another goroutine
--- FAIL: TestA (0.00s)
    --- FAIL: TestA/bad (0.00s)
    c_test.go:1: its last words
`
	if got := WithoutPassed(output); got != want {
		t.Errorf("got\n%s", got)
	}
}
