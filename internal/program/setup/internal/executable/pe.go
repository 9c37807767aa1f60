package executable

import (
	"bytes"
	"debug/pe"
	"encoding/binary"
	"io"
	"unicode/utf16"
)

var peMachines = map[uint16]string{pe.IMAGE_FILE_MACHINE_I386: "386", pe.IMAGE_FILE_MACHINE_AMD64: "amd64", pe.IMAGE_FILE_MACHINE_ARM64: "arm64"}

// Limits on what a damaged file can make us read.
const (
	maxExports   = 1 << 16
	maxName      = 256
	maxResources = 16 << 20
)

// image is a PE file, read by the addresses that it has in memory.
type image struct {
	*pe.File
	directories [16]pe.DataDirectory
}

func parsePE(from io.ReaderAt) (File, error) {
	file, err := pe.NewFile(from)
	if err != nil {
		return File{}, ErrFormat
	}
	described := File{System: Windows, Machine: peMachines[file.Machine], Library: file.Characteristics&pe.IMAGE_FILE_DLL != 0}
	loaded := image{File: file}
	switch header := file.OptionalHeader.(type) {
	case *pe.OptionalHeader32:
		described.Bits = 32
		loaded.directories = header.DataDirectory
		described.AnyCPU = loaded.anyCPU()
	case *pe.OptionalHeader64:
		described.Bits = 64
		loaded.directories = header.DataDirectory
	default:
		return File{}, ErrFormat
	}
	described.Exports = loaded.exports()
	resources := loaded.directory(pe.IMAGE_DIRECTORY_ENTRY_RESOURCE, maxResources)
	described.Company = versionString(resources, "CompanyName")
	described.Product = versionString(resources, "ProductName")
	described.Version = versionString(resources, "ProductVersion")
	return described, nil
}

// read returns up to length bytes, and fewer where their section ends.
func (m image) read(address, length uint32) []byte {
	for _, section := range m.Sections {
		if offset := address - section.VirtualAddress; address >= section.VirtualAddress && offset < section.Size {
			data := make([]byte, min(length, section.Size-offset))
			n, _ := section.ReadAt(data, int64(offset))
			return data[:n]
		}
	}
	return nil
}

func (m image) directory(index int, limit uint32) []byte {
	entry := m.directories[index]
	return m.read(entry.VirtualAddress, min(entry.Size, limit))
}

// exports reads the name table of the export directory (PE format, "The .edata Section").
func (m image) exports() (names []string) {
	const headerSize, countAt, tableAt = 40, 24, 32
	header := m.directory(pe.IMAGE_DIRECTORY_ENTRY_EXPORT, headerSize)
	if len(header) < headerSize {
		return nil
	}
	count := min(binary.LittleEndian.Uint32(header[countAt:]), maxExports)
	table := m.read(binary.LittleEndian.Uint32(header[tableAt:]), 4*count)
	for ; len(table) >= 4; table = table[4:] {
		name, _, _ := bytes.Cut(m.read(binary.LittleEndian.Uint32(table), maxName), []byte{0})
		names = append(names, string(name))
	}
	return names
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
