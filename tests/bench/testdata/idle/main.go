// Command idle is a Go library that does nothing, beside which the start-up is measured.
package main

import "C"

//export CT_init
func CT_init(ctn, pn C.ushort) C.schar { return 0 }

//export CT_data
func CT_data() {}

//export CT_close
func CT_close() {}

func main() {}
