// Package executable reads what a program or a library says of itself, without loading it.
package executable

import (
	"bytes"
	"encoding/binary"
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
	// Numbers has the names that a DLL gives to the function of each export number. A function may have none.
	Numbers map[uint16][]string
	// Imports are the libraries that the loader binds the file to.
	Imports []Import
	// CutShort is set if the file ends before a part that the loader needs.
	CutShort bool
	// TailMissing is set if the file ends before a symbol table, section table or signature.
	// It loads without them, and packers drop them.
	TailMissing bool
	// Company, Product and Version are from the version resource, which only Windows has.
	Company, Product, Version string
}

// Import is a library that a file is linked to, and the functions that the file asks for.
// ELF does not say which library has which function, so there each Import has all the file's names.
type Import struct {
	Library string
	Names   []string
	Numbers []uint16
}

// ErrFormat means that a file is neither PE nor ELF, or is damaged.
var ErrFormat = phrase.Errorf("it is no library or program of Windows or Linux")

// Read describes the file at path.
func Read(path string) (File, error) {
	file, err := open(path)
	if err != nil {
		return File{}, err
	}
	defer file.Close()
	return parse(file.source)
}

func parse(from source) (File, error) {
	switch magic := from.bytes(0, 4); {
	case bytes.HasPrefix(magic, []byte("MZ")):
		return parsePE(from)
	case string(magic) == "\x7FELF":
		return parseELF(from)
	default:
		return File{}, ErrFormat
	}
}

// Limits on what a damaged file can make us read.
const (
	maxSymbols  = 1 << 20
	maxSections = 256
	maxName     = 256
	maxTable    = 32 << 20
)

// source is the bytes of a file. Only the types of debug/pe and debug/elf are
// used: their parsers refuse a whole file for a table that no loader reads, and
// are not hardened against damage.
type source struct{ *io.SectionReader }

type openFile struct {
	source
	io.Closer
}

func open(path string) (openFile, error) {
	info, err := os.Stat(path)
	if err != nil {
		return openFile{}, err
	}
	if !info.Mode().IsRegular() { // a pipe would block
		return openFile{}, ErrFormat
	}
	file, err := os.Open(path)
	return openFile{source{io.NewSectionReader(&blockReader{file: file}, 0, info.Size())}, file}, err
}

// blockReader serves short reads from the block that it read last. A program has thousands
// of names, and on a network share each read is a round trip.
type blockReader struct {
	file  io.ReaderAt
	start int64
	block []byte
}

func (r *blockReader) ReadAt(data []byte, offset int64) (int, error) {
	const blockSize = 16 << 10
	if len(data) > blockSize {
		return r.file.ReadAt(data, offset)
	}
	if offset < r.start || offset+int64(len(data)) > r.start+int64(len(r.block)) {
		block := make([]byte, blockSize)
		n, err := r.file.ReadAt(block, offset)
		if n < len(data) {
			return copy(data, block[:n]), err
		}
		r.start, r.block = offset, block[:n]
	}
	return copy(data, r.block[offset-r.start:]), nil
}

// has reports whether the file reaches to the end of a range. An empty range may lie anywhere.
func (s source) has(offset, length uint64) bool {
	size := uint64(s.Size())
	return length == 0 || offset <= size && length <= size-offset
}

// bytes returns up to length bytes, and fewer where the file ends.
func (s source) bytes(offset, length uint64) []byte {
	size := uint64(s.Size())
	if offset >= size {
		return nil
	}
	data := make([]byte, min(length, size-offset, maxTable))
	n, _ := s.ReadAt(data, int64(offset))
	return data[:n]
}

// decode fills a header from the start of data, and reports whether there was enough.
func decode[Header any](data []byte, header *Header) bool {
	_, err := binary.Decode(data, binary.LittleEndian, header)
	return err == nil
}

// table decodes as many whole entries as data holds.
func table[Entry any](data []byte) []Entry {
	var entry Entry
	entries := make([]Entry, len(data)/binary.Size(entry))
	_, _ = binary.Decode(data, binary.LittleEndian, entries) // they fit, by their number
	return entries
}

// cString returns the text before the first zero.
func cString(data []byte) string {
	text, _, _ := bytes.Cut(data[:min(len(data), maxName)], []byte{0})
	return string(text)
}
