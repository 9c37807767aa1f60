// Package executable reads what a program or a library says of itself, without loading it.
package executable

import (
	"bytes"
	"io"
	"os"

	"ctapi/internal/phrase"
)

// The systems, named as Go names them.
const (
	Windows = "windows"
	Linux   = "linux"
)

// File describes a PE or an ELF file.
type File struct {
	System string
	// Machine is "386", "amd64" or "arm64". It is empty for any other processor.
	Machine string
	Bits    int
	// Library is false for a program.
	Library bool
	// AnyCPU is set for a .NET program that runs with the bitness of Windows.
	AnyCPU bool
	// Exports are the functions that a library offers.
	Exports []string
	// Company, Product and Version are from the version resource, which only Windows has.
	Company, Product, Version string
}

// ErrFormat means that a file is neither PE nor ELF, or is damaged.
var ErrFormat = phrase.Errorf("it is no library or program of Windows or Linux")

// Read describes the file at path.
func Read(path string) (File, error) {
	info, err := os.Stat(path)
	if err != nil {
		return File{}, err
	}
	if !info.Mode().IsRegular() { // a pipe would block
		return File{}, ErrFormat
	}
	file, err := os.Open(path)
	if err != nil {
		return File{}, err
	}
	defer file.Close()
	return parse(file)
}

func parse(file io.ReaderAt) (described File, err error) {
	defer func() { // debug/pe and debug/elf are not hardened against damaged files
		if recover() != nil {
			described, err = File{}, ErrFormat
		}
	}()
	var magic [4]byte
	_, _ = file.ReadAt(magic[:], 0) // a shorter file has neither mark
	switch {
	case bytes.HasPrefix(magic[:], []byte("MZ")):
		return parsePE(file)
	case string(magic[:]) == "\x7FELF":
		return parseELF(file)
	default:
		return File{}, ErrFormat
	}
}
