package pcsc

func newSystemBell() bell { return newChannelBell() }
