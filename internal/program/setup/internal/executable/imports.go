package executable

import (
	"debug/pe"
	"encoding/binary"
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
	for _, from := range append(m.startImports(), m.delayedImports()...) {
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

// delayedImports reads the "Delay-Load Import Tables".
func (m image) delayedImports() (tables []importTable) {
	const relative = 0x1 // Visual C++ 6 lacks this attribute, and writes whole addresses
	type entry struct{ Attributes, NameAt, _, _, LookupAt, _, _, _ uint32 }
	for _, e := range table[entry](m.read(m.directories[pe.IMAGE_DIRECTORY_ENTRY_DELAY_IMPORT].VirtualAddress, maxImportBytes)) {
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
