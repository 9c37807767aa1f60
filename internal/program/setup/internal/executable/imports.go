package executable

import (
	"bytes"
	"debug/pe"
	"encoding/binary"
	"slices"
	"strings"
)

// Imports are the functions that a PE file takes from one DLL.
type Imports struct {
	// Machine is the processor of the importing file, as in File.
	Machine string
	Numbers []uint16
	Names   []string
}

// ReadImports returns what the PE file at path imports from the DLL of this file name, at its start or delayed.
// What it asks for with GetProcAddress does not show.
func ReadImports(path, dll string) (Imports, error) {
	file, err := open(path)
	if err != nil {
		return Imports{}, err
	}
	defer file.Close()
	m, err := openImage(file.source)
	if err != nil {
		return Imports{}, err
	}
	return m.imports(dll), nil
}

// importTable is where a DLL's name and the list of its functions are. shift is to be taken off each address.
type importTable struct{ nameAt, listAt, shift uint32 }

const maxImportBytes = 64 << 10

func (m image) imports(dll string) Imports {
	imports := Imports{Machine: peMachines[m.header.Machine]}
	for _, from := range slices.Concat(m.startImports(), m.delayedImports(), m.unlistedImports(dll)) {
		name := m.name(from.nameAt - from.shift)
		if !strings.EqualFold(name, dll) && !strings.EqualFold(name+".dll", dll) {
			continue
		}
		width := m.bits / 8
		for list := m.read(from.listAt-from.shift, maxImportBytes); len(list) >= width; list = list[width:] {
			const hintSize = 2
			value, byNumber := binary.LittleEndian.Uint32(list), list[width-1]&0x80 != 0
			if byNumber {
				imports.Numbers = append(imports.Numbers, uint16(value))
				continue
			}
			if value == 0 {
				break
			}
			imports.Names = append(imports.Names, m.name(value-from.shift+hintSize))
		}
	}
	return imports
}

// startImports reads "The .idata Section". Like the loader, it goes by the empty entry and not by the directory's size.
func (m image) startImports() (tables []importTable) {
	type entry struct{ LookupAt, _, _, NameAt, AddressesAt uint32 }
	for _, e := range table[entry](m.read(m.directories[pe.IMAGE_DIRECTORY_ENTRY_IMPORT].VirtualAddress, maxImportBytes)) {
		if e.NameAt == 0 {
			break
		}
		if e.LookupAt == 0 { // Borland's linkers write only the table that the loader fills in
			e.LookupAt = e.AddressesAt
		}
		tables = append(tables, importTable{nameAt: e.NameAt, listAt: e.LookupAt})
	}
	return tables
}

type delayEntry struct{ Attributes, NameAt, _, _, LookupAt, _, _, _ uint32 }

// relative is the attribute of a delayEntry. Visual C++ 6 lacks it, and writes whole addresses.
const relative = 0x1

// delayedImports reads the "Delay-Load Import Tables".
func (m image) delayedImports() (tables []importTable) {
	for _, e := range table[delayEntry](m.read(m.directories[pe.IMAGE_DIRECTORY_ENTRY_DELAY_IMPORT].VirtualAddress, maxImportBytes)) {
		if e.NameAt == 0 {
			break
		}
		from := importTable{nameAt: e.NameAt, listAt: e.LookupAt}
		if e.Attributes&relative == 0 && uint64(e.NameAt) >= m.base {
			from.shift = uint32(m.base)
		}
		tables = append(tables, from)
	}
	return tables
}

// unlistedImports finds the delayed imports of GNU's linker, which enters them in no directory, by the address of the DLL's name.
func (m image) unlistedImports(dll string) (tables []importTable) {
	const gnuLinker = 2
	if m.linker != gnuLinker || m.directories[pe.IMAGE_DIRECTORY_ENTRY_DELAY_IMPORT].VirtualAddress != 0 {
		return nil
	}
	var starts [][]byte
	for _, section := range m.sections {
		text := lowerASCII(m.read(section.VirtualAddress, section.SizeOfRawData))
		if at := bytes.Index(text, lowerASCII([]byte(dll+"\x00"))); at >= 0 {
			start, _ := binary.Append(nil, binary.LittleEndian, []uint32{relative, section.VirtualAddress + uint32(at)})
			starts = append(starts, start)
		}
	}
	for _, start := range starts {
		for _, section := range m.sections {
			data := m.read(section.VirtualAddress, section.SizeOfRawData)
			var e delayEntry
			if at := bytes.Index(data, start); at >= 0 && decode(data[at:], &e) {
				tables = append(tables, importTable{nameAt: e.NameAt, listAt: e.LookupAt})
			}
		}
	}
	return tables
}

// lowerASCII works in place. bytes.ToLower would change the length of what is not UTF-8.
func lowerASCII(data []byte) []byte {
	for i, b := range data {
		if 'A' <= b && b <= 'Z' {
			data[i] += 'a' - 'A'
		}
	}
	return data
}
