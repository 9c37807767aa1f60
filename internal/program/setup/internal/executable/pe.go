package executable

import (
	"bytes"
	"debug/pe"
	"encoding/binary"
	"os"
	"unicode/utf16"
)

// The layouts here are those of Microsoft's "PE Format".

var peMachines = map[uint16]string{pe.IMAGE_FILE_MACHINE_I386: "386", pe.IMAGE_FILE_MACHINE_AMD64: "amd64", pe.IMAGE_FILE_MACHINE_ARM64: "arm64"}

// image is a PE file, read by the addresses that it has in memory.
type image struct {
	source
	header      pe.FileHeader
	bits        int
	linker      uint8 // its major version
	base        uint64
	checksum    uint32
	directories [16]pe.DataDirectory
	sections    []pe.SectionHeader32
}

func openImage(from source) (image, error) {
	const signatureOffsetAt, magic32, magic64, fileHeaderSize, sectionSize = 0x3C, 0x10B, 0x20B, 20, 40
	m := image{source: from}
	var signatureAt uint32
	if string(from.bytes(0, 2)) != "MZ" || !decode(from.bytes(signatureOffsetAt, 4), &signatureAt) {
		return m, ErrFormat
	}
	headerAt := uint64(signatureAt) + 4
	if string(from.bytes(uint64(signatureAt), 4)) != "PE\x00\x00" || !decode(from.bytes(headerAt, fileHeaderSize), &m.header) {
		return m, ErrFormat
	}
	var narrow pe.OptionalHeader32
	var wide pe.OptionalHeader64
	optionalAt, optionalSize := headerAt+fileHeaderSize, uint64(m.header.SizeOfOptionalHeader)
	optional := make([]byte, binary.Size(wide)) // directories that the file leaves out are empty
	copy(optional, from.bytes(optionalAt, optionalSize))
	switch {
	case decode(optional, &narrow) && narrow.Magic == magic32:
		m.bits, m.base, m.checksum, m.directories = 32, uint64(narrow.ImageBase), narrow.CheckSum, narrow.DataDirectory
	case decode(optional, &wide) && wide.Magic == magic64:
		m.bits, m.base, m.checksum, m.directories = 64, wide.ImageBase, wide.CheckSum, wide.DataDirectory
	default:
		return m, ErrFormat
	}
	m.linker = narrow.MajorLinkerVersion // both headers begin alike
	m.sections = table[pe.SectionHeader32](from.bytes(optionalAt+optionalSize, sectionSize*uint64(m.header.NumberOfSections)))
	if len(m.sections) < int(m.header.NumberOfSections) || len(m.sections) > maxSections {
		return m, ErrFormat
	}
	return m, nil
}

func parsePE(from source) (File, error) {
	m, err := openImage(from)
	if err != nil {
		return File{}, err
	}
	resources := m.directory(pe.IMAGE_DIRECTORY_ENTRY_RESOURCE, maxTable)
	described := File{
		System: Windows, Machine: peMachines[m.header.Machine], Bits: m.bits,
		Library:     m.header.Characteristics&pe.IMAGE_FILE_DLL != 0,
		AnyCPU:      m.bits == 32 && m.anyCPU(),
		Imports:     m.imports(),
		CutShort:    m.isCutShort(),
		TailMissing: m.lacksTail(),
		Company:     versionString(resources, "CompanyName"),
		Product:     versionString(resources, "ProductName"),
		Version:     versionString(resources, "ProductVersion"),
	}
	described.Exports, described.Numbers = m.exports()
	return described, nil
}

// isCutShort forgives the padding of a section, which some packers leave out of the last one.
func (m image) isCutShort() bool {
	for _, section := range m.sections {
		needed := section.SizeOfRawData
		if section.VirtualSize > 0 {
			needed = min(needed, section.VirtualSize)
		}
		if section.PointerToRawData > 0 && !m.has(uint64(section.PointerToRawData), uint64(needed)) {
			return true
		}
	}
	return false
}

func (m image) lacksTail() bool {
	for _, section := range m.sections {
		if section.PointerToRawData > 0 && !m.has(uint64(section.PointerToRawData), uint64(section.SizeOfRawData)) {
			return true
		}
	}
	signature := m.directories[pe.IMAGE_DIRECTORY_ENTRY_SECURITY] // its address is one in the file
	if !m.has(uint64(signature.VirtualAddress), uint64(signature.Size)) {
		return true
	}
	if m.header.PointerToSymbolTable == 0 {
		return false
	}
	stringsAt := uint64(m.header.PointerToSymbolTable) + pe.COFFSymbolSize*uint64(m.header.NumberOfSymbols)
	var stringsSize uint32
	return !decode(m.bytes(stringsAt, 4), &stringsSize) || !m.has(stringsAt, uint64(stringsSize))
}

// read returns up to length bytes, and fewer where their section ends.
func (m image) read(address, length uint32) []byte {
	for _, section := range m.sections {
		if offset := address - section.VirtualAddress; address >= section.VirtualAddress && offset < section.SizeOfRawData {
			return m.bytes(uint64(section.PointerToRawData)+uint64(offset), uint64(min(length, section.SizeOfRawData-offset)))
		}
	}
	return nil
}

func (m image) name(address uint32) string { return cString(m.read(address, maxName)) }

func (m image) directory(index int, limit uint32) []byte {
	entry := m.directories[index]
	return m.read(entry.VirtualAddress, min(entry.Size, limit))
}

// exports reads the export directory ("The .edata Section").
func (m image) exports() (names []string, numbers map[uint16][]string) {
	const maxExports = 1 << 16
	var header struct {
		_                                                              [4]uint32
		FirstNumber, Functions, Names, FunctionsAt, NamesAt, IndexesAt uint32
	}
	if !decode(m.directory(pe.IMAGE_DIRECTORY_ENTRY_EXPORT, uint32(binary.Size(header))), &header) {
		return nil, nil
	}
	count := min(header.Names, maxExports)
	addresses := table[uint32](m.read(header.FunctionsAt, 4*min(header.Functions, maxExports)))
	indexes := table[uint16](m.read(header.IndexesAt, 2*count))
	namesOf := map[uint32][]string{} // by address, since one function may have several numbers
	for i, nameAt := range table[uint32](m.read(header.NamesAt, 4*count)) {
		names = append(names, m.name(nameAt))
		if i < len(indexes) && int(indexes[i]) < len(addresses) {
			address := addresses[indexes[i]]
			namesOf[address] = append(namesOf[address], names[i])
		}
	}
	numbers = map[uint16][]string{}
	for i, address := range addresses {
		if address != 0 {
			numbers[uint16(header.FirstNumber+uint32(i))] = namesOf[address]
		}
	}
	return names, numbers
}

// HasWrongChecksum reports whether a PE file states a checksum, and has another.
// Windows loads such a DLL, so this alone does not prove damage.
func HasWrongChecksum(path string) bool {
	file, err := open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	m, err := openImage(file.source)
	if err != nil || m.checksum == 0 {
		return false
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return false
	}
	var sum uint64
	for _, word := range table[uint16](append(data, 0)) {
		sum += uint64(word)
	}
	sum -= uint64(m.checksum>>16 + m.checksum&0xFFFF) // the field itself does not count
	for sum > 0xFFFF {
		sum = sum>>16 + sum&0xFFFF
	}
	return uint32(sum)+uint32(len(data)) != m.checksum
}

// anyCPU reads the flags of the .NET header (ECMA-335, II.25.3.3.1).
func (m image) anyCPU() bool {
	const flagsAt, onlyIL, needs32Bits = 16, 0x1, 0x2
	header := m.directory(pe.IMAGE_DIRECTORY_ENTRY_COM_DESCRIPTOR, flagsAt+4)
	return len(header) == flagsAt+4 && binary.LittleEndian.Uint32(header[flagsAt:])&(onlyIL|needs32Bits) == onlyIL
}

// versionString finds a String of the version resource: its length, its
// value's length, its type, and then key and value in UTF-16, each on a boundary of four bytes.
func versionString(resources []byte, key string) string {
	const typeText = "\x01\x00"
	wanted, _ := binary.Append([]byte(typeText), binary.LittleEndian, utf16.Encode([]rune(key+"\x00")))
	at := bytes.Index(resources, wanted)
	if at < 2 || binary.LittleEndian.Uint16(resources[at-2:]) == 0 {
		return ""
	}
	var units []uint16
	for at = (at + len(wanted) + 3) &^ 3; at+2 <= len(resources) && len(units) < maxName; at += 2 {
		unit := binary.LittleEndian.Uint16(resources[at:])
		if unit == 0 {
			break
		}
		units = append(units, unit)
	}
	return string(utf16.Decode(units))
}
