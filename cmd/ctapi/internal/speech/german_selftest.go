package speech

// germanSelftest is for the self-test and its report.
var germanSelftest = []translation{}
