// Command ctapi is the Go side of the CT-API library: pointers in, Go values
// out. It is built as an archive and linked with the C entry in entry.
// include/ctapi.h states the contract.
//
//go:debug containermaxprocs=0
//go:debug fips140=off
//go:debug updatemaxprocs=0
package main

// #include <stdint.h>
import "C"

import (
	"os"
	"runtime"
	"time"
	"unsafe"

	"ctapi/ctbcs"
	"ctapi/port/config"
)

var terminals table

func main() {}

// recoverAsCode catches the panics that the table's own recovery does not
// cover. Unlike that, it cannot log them.
func recoverAsCode(code *C.int) {
	if recover() != nil {
		*code = C.int(codeInternal)
	}
}

// ctapiGoStarted returns once the runtime is up. Its timer makes Go open the
// poller's descriptors at once, while the C side knows that they are available.
//
//export ctapiGoStarted
func ctapiGoStarted() { time.AfterFunc(time.Hour, func() {}).Stop() }

// ctapiGoGrowHeap makes Go take 4 MB more of address space, which it never
// gives back, and start the collector's threads.
//
//export ctapiGoGrowHeap
func ctapiGoGrowHeap() {
	runtime.KeepAlive(make([]byte, 4<<20))
	runtime.GC()
}

//export ctapiGoInit
func ctapiGoInit(ctn, pn C.uint16_t, named, module *C.char) (code C.int) {
	defer recoverAsCode(&code)
	location := config.Location{Named: C.GoString(named), Module: C.GoString(module)}
	if runtime.GOOS == "windows" { // there Go asks the system, and so sees what the host has set
		location.Named = os.Getenv(config.Variable)
	}
	return C.int(terminals.open(uint16(ctn), uint16(pn), location))
}

//export ctapiGoData
func ctapiGoData(ctn C.uint16_t, dad, sad *C.uint8_t, lenc C.uint16_t, command *C.uint8_t, lenr *C.uint16_t, response *C.uint8_t) (code C.int) {
	defer recoverAsCode(&code)
	call := dataCall{ctn: uint16(ctn)}
	call.complete = dad != nil && sad != nil && command != nil && lenr != nil && response != nil
	if call.complete {
		call.to, call.from = ctbcs.Address(*dad), byte(*sad)
		call.command = unsafe.Slice((*byte)(command), lenc)
		call.buffer = unsafe.Slice((*byte)(response), *lenr)
	}
	result, outcome := terminals.data(call)
	if outcome == codeOK {
		*dad, *sad, *lenr = C.uint8_t(call.from), C.uint8_t(result.Source), C.uint16_t(result.Length)
	}
	return C.int(outcome)
}

//export ctapiGoClose
func ctapiGoClose(ctn C.uint16_t) (code C.int) {
	defer recoverAsCode(&code)
	return C.int(terminals.close(uint16(ctn)))
}

//export ctapiGoSetBaud
func ctapiGoSetBaud(ctn C.uint16_t, baud C.int) (code C.int) {
	defer recoverAsCode(&code)
	terminals.setBaud(uint16(ctn), int(baud))
	return C.int(codeOK)
}
