package report

import "runtime"

// System is the PC, without its name or its user's.
type System struct {
	OS      string `json:"os"`
	Release string `json:"release"`
	Machine string `json:"machine"`
	// Remote says that the test ran in a remote desktop session of Windows.
	Remote bool `json:"remote,omitempty"`
}

// ThisSystem describes the PC that the program runs on.
func ThisSystem() System {
	return System{OS: runtime.GOOS, Release: release(), Machine: runtime.GOARCH, Remote: isRemote()}
}
