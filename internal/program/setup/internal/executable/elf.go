package executable

import (
	"debug/elf"
	"io"
	"slices"
)

var elfMachines = map[elf.Machine]string{elf.EM_386: "386", elf.EM_X86_64: "amd64", elf.EM_AARCH64: "arm64"}

func parseELF(from io.ReaderAt) (File, error) {
	file, err := elf.NewFile(from)
	if err != nil {
		return File{}, ErrFormat
	}
	// A position-independent program has the type of a library, but names its loader.
	namesLoader := slices.ContainsFunc(file.Progs, func(p *elf.Prog) bool { return p.Type == elf.PT_INTERP })
	described := File{System: Linux, Machine: elfMachines[file.Machine], Bits: 32, Library: file.Type == elf.ET_DYN && !namesLoader}
	if file.Class == elf.ELFCLASS64 {
		described.Bits = 64
	}
	symbols, _ := file.DynamicSymbols() // a static program has none
	for _, symbol := range symbols {
		if elf.ST_TYPE(symbol.Info) == elf.STT_FUNC && elf.ST_BIND(symbol.Info) != elf.STB_LOCAL && symbol.Section != elf.SHN_UNDEF {
			described.Exports = append(described.Exports, symbol.Name)
		}
	}
	return described, nil
}
