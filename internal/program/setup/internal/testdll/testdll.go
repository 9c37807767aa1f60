// Package testdll writes small PE files for tests that have no compiler, such as those that run on Windows.
// They have headers and tables, and no code.
package testdll

import (
	"debug/pe"
	"encoding/binary"
)

// File describes a 32-bit PE file.
type File struct {
	// Exports get the numbers from 1 on. An empty name gives a function that has only its number.
	Exports []string
	// Numbers and Names are imported from the DLL that From names, with a table of this Style.
	From    string
	Numbers []uint16
	Names   []string
	Style   Style
	// Text is put into the file as it is.
	Text string
	// Header may change the file's header.
	Header func(*pe.FileHeader)
}

// Style is a linker's way to write an import table.
type Style int

// The styles.
const (
	Microsoft Style = iota
	Borland
	Delayed
	DelayedByVisualC6
)

const (
	base      = 0x400000
	sectionAt = 0x1000
	blockSize = 0x200
)

// section is the file's only one.
type section struct{ data []byte }

// put appends a value, and returns its address.
func put[Value any](s *section, value Value) uint32 {
	address := sectionAt + uint32(len(s.data))
	s.data, _ = binary.Append(s.data, binary.LittleEndian, value) // each value here has a fixed size
	return address
}

// Bytes returns the file.
func (f File) Bytes() []byte {
	s := new(section)
	optional := pe.OptionalHeader32{Magic: 0x10B, ImageBase: base, NumberOfRvaAndSizes: 16}
	header := pe.FileHeader{Machine: pe.IMAGE_FILE_MACHINE_I386, NumberOfSections: 1, SizeOfOptionalHeader: uint16(binary.Size(optional))}
	put(s, []byte(f.Text))
	if len(f.Exports) > 0 {
		header.Characteristics = pe.IMAGE_FILE_DLL
		optional.DataDirectory[pe.IMAGE_DIRECTORY_ENTRY_EXPORT] = pe.DataDirectory{VirtualAddress: f.putExports(s), Size: 40}
	}
	if f.From != "" {
		directory, address := f.putImports(s)
		optional.DataDirectory[directory].VirtualAddress = address
	}
	put(s, make([]byte, blockSize)) // stands for the code
	if f.Header != nil {
		f.Header(&header)
	}
	size := uint32(len(s.data))
	headers := new(section)
	put(headers, [0x3C]byte{'M', 'Z'})
	put(headers, []byte("\x40\x00\x00\x00PE\x00\x00"))
	put(headers, header)
	put(headers, optional)
	// "/4" refers to the string table, as the long names of MinGW's sections do.
	put(headers, pe.SectionHeader32{Name: [8]byte{'/', '4'}, VirtualSize: size, VirtualAddress: sectionAt, SizeOfRawData: size, PointerToRawData: blockSize})
	put(headers, make([]byte, blockSize-len(headers.data)))
	return append(headers.data, s.data...)
}

func (f File) putExports(s *section) uint32 {
	var functions, names []uint32
	var indexes []uint16
	for i, name := range f.Exports {
		functions = append(functions, put(s, byte(0xC3)))
		if name != "" {
			names = append(names, put(s, []byte(name+"\x00")))
			indexes = append(indexes, uint16(i))
		}
	}
	return put(s, []uint32{0, 0, 0, 0, 1, uint32(len(functions)), uint32(len(names)), put(s, functions), put(s, names), put(s, indexes)})
}

func (f File) putImports(s *section) (directory int, address uint32) {
	var entries []uint32
	for _, number := range f.Numbers {
		entries = append(entries, 1<<31|uint32(number))
	}
	for _, name := range f.Names {
		entries = append(entries, put(s, []byte("\x00\x00"+name+"\x00")))
	}
	name, list := put(s, []byte(f.From+"\x00")), put(s, append(entries, 0))
	switch f.Style {
	case Borland:
		return pe.IMAGE_DIRECTORY_ENTRY_IMPORT, put(s, [10]uint32{3: name, 4: list})
	case Delayed:
		return pe.IMAGE_DIRECTORY_ENTRY_DELAY_IMPORT, put(s, [16]uint32{0: 1, 1: name, 4: list})
	case DelayedByVisualC6:
		return pe.IMAGE_DIRECTORY_ENTRY_DELAY_IMPORT, put(s, [16]uint32{1: base + name, 4: base + list})
	default:
		return pe.IMAGE_DIRECTORY_ENTRY_IMPORT, put(s, [10]uint32{0: list, 3: name})
	}
}
