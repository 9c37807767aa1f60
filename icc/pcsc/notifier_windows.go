package pcsc

func newSystemNotifier() notifier { return newChannelNotifier() }
