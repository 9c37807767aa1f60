package retry

import "golang.org/x/sys/windows"

var (
	openErrors = []error{windows.ERROR_SHARING_VIOLATION, windows.ERROR_LOCK_VIOLATION}
	// Windows also denies access to a file that is mapped, or that a filter driver has open.
	changeErrors = []error{windows.ERROR_SHARING_VIOLATION, windows.ERROR_LOCK_VIOLATION, windows.ERROR_ACCESS_DENIED}
)
