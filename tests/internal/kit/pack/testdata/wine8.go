package main

import _ "unsafe"

// os.RemoveAll tries a way to delete that Wine 8 lacks, and does not know Wine's answer to that.
// This makes it fall back to the older way, which works on every Windows.
//
//go:linkname deleteatFallback internal/syscall/windows.TestDeleteatFallback
var deleteatFallback bool

func init() { deleteatFallback = true }
