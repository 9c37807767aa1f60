package executable

import (
	"bytes"
	"debug/pe"
	"encoding/binary"
	"slices"
	"strings"
)

// importTable is where a DLL's name and the list of its functions are. shift is to be taken off each address.
type importTable struct{ nameAt, listAt, shift uint32 }

// Limits on what a damaged file can make us read.
const (
	maxImportBytes = 64 << 10
	maxImports     = 1 << 16
)

// imports returns what a PE file imports at its start or delayed. What it asks for with GetProcAddress does not show.
func (m image) imports() (imports []Import) {
	count, width := 0, m.bits/8
	for _, from := range slices.Concat(m.startImports(), m.delayedImports(), m.unlistedImports()) {
		imported := Import{Library: m.name(from.nameAt - from.shift)}
		if !strings.Contains(imported.Library, ".") { // the loader adds it
			imported.Library += ".dll"
		}
		for list := m.read(from.listAt-from.shift, maxImportBytes); len(list) >= width && count < maxImports; list = list[width:] {
			const hintSize = 2
			count++
			value, byNumber := binary.LittleEndian.Uint32(list), list[width-1]&0x80 != 0
			if byNumber {
				imported.Numbers = append(imported.Numbers, uint16(value))
				continue
			}
			if value == 0 {
				break
			}
			imported.Names = append(imported.Names, m.name(value-from.shift+hintSize))
		}
		imports = append(imports, imported)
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

type delayEntry struct {
	Attributes, NameAt, _, AddressesAt, LookupAt uint32
	Unused                                       [3]uint32 // by GNU's linker
}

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

// unlistedImports finds the delayed imports of GNU's linker, which enters them in no directory.
// It knows an entry by its attribute, and by the name of a DLL at the address that follows.
func (m image) unlistedImports() (tables []importTable) {
	const gnuLinker = 2
	if m.linker != gnuLinker || m.directories[pe.IMAGE_DIRECTORY_ENTRY_DELAY_IMPORT].VirtualAddress != 0 {
		return nil
	}
	attribute, size := binary.LittleEndian.AppendUint32(nil, relative), binary.Size(delayEntry{})
	for _, section := range m.sections {
		if section.Characteristics&pe.IMAGE_SCN_MEM_DISCARDABLE != 0 { // debugging information, which may be most of the file
			continue
		}
		data := m.read(section.VirtualAddress, section.SizeOfRawData)
		for at := bytes.Index(data, attribute); at >= 0 && at+size <= len(data); at = bytes.Index(data, attribute) {
			var e delayEntry
			isEntry := decode(data[at:], &e) && e.LookupAt != 0 && e.AddressesAt != 0 && e.Unused == [3]uint32{}
			if isEntry && strings.HasSuffix(strings.ToLower(m.name(e.NameAt)), ".dll") {
				tables = append(tables, importTable{nameAt: e.NameAt, listAt: e.LookupAt})
			}
			data = data[at+len(attribute):]
		}
	}
	return tables
}
