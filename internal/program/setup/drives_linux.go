package setup

func shareOf(string) string { return "" }

func isElevated() bool { return false }
