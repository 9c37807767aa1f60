package main

import "testing"

func TestARateStaysWithItsNumber(t *testing.T) {
	var terminals table
	terminals.setBaud(1, 9600)
	terminals.setBaud(1, 115200)
	if terminals.open(1, 1, virtualPorts(t)) != codeOK || terminals.close(1) != codeOK {
		t.Fatal("the terminal does not open and close")
	}
	if own, other := terminals.baud(1), terminals.baud(2); own != 115200 || other != 0 {
		t.Errorf("ctn 1 has %d, and ctn 2 has %d", own, other)
	}
}
