package executable

import (
	"debug/elf"
	"slices"
)

var elfMachines = map[elf.Machine]string{elf.EM_386: "386", elf.EM_X86_64: "amd64", elf.EM_AARCH64: "arm64"}

// object is a little-endian ELF file. It is read by its segments, as the loader does, since sections may be stripped off.
type object struct {
	source
	bits     int
	header   elf.Header64
	segments []elf.Prog64
}

func openObject(from source) (object, error) {
	o := object{source: from, bits: 64}
	start := from.bytes(0, 64)
	if !decode(start, &o.header) || elf.Data(start[elf.EI_DATA]) != elf.ELFDATA2LSB {
		return o, ErrFormat
	}
	var narrow elf.Header32
	if elf.Class(start[elf.EI_CLASS]) == elf.ELFCLASS32 && decode(start, &narrow) {
		o.bits = 32
		o.header = elf.Header64{
			Type: narrow.Type, Machine: narrow.Machine,
			Phoff: uint64(narrow.Phoff), Phentsize: narrow.Phentsize, Phnum: narrow.Phnum,
			Shoff: uint64(narrow.Shoff), Shentsize: narrow.Shentsize, Shnum: narrow.Shnum,
		}
	}
	segments := from.bytes(o.header.Phoff, uint64(o.header.Phentsize)*uint64(o.header.Phnum))
	o.segments = widened(o.bits, segments, func(p elf.Prog32) elf.Prog64 {
		return elf.Prog64{Type: p.Type, Off: uint64(p.Off), Vaddr: uint64(p.Vaddr), Filesz: uint64(p.Filesz)}
	})
	if len(o.segments) != int(o.header.Phnum) {
		return o, ErrFormat
	}
	return o, nil
}

// widened decodes a table of either class into the entries of the 64-bit one.
func widened[Narrow, Wide any](bits int, data []byte, widen func(Narrow) Wide) (entries []Wide) {
	if bits == 64 {
		return table[Wide](data)
	}
	for _, entry := range table[Narrow](data) {
		entries = append(entries, widen(entry))
	}
	return entries
}

func parseELF(from source) (File, error) {
	o, err := openObject(from)
	if err != nil {
		return File{}, err
	}
	// A position-independent program has the type of a library, but names its loader.
	_, namesLoader := o.segment(elf.PT_INTERP)
	isCut := func(p elf.Prog64) bool { return elf.ProgType(p.Type) == elf.PT_LOAD && !o.has(p.Off, p.Filesz) }
	exports, imports := o.links()
	return File{
		System: Linux, Machine: elfMachines[elf.Machine(o.header.Machine)], Bits: o.bits,
		Library:     elf.Type(o.header.Type) == elf.ET_DYN && !namesLoader,
		Exports:     exports,
		Imports:     imports,
		CutShort:    slices.ContainsFunc(o.segments, isCut),
		TailMissing: !o.has(o.header.Shoff, uint64(o.header.Shentsize)*uint64(o.header.Shnum)),
	}, nil
}

func (o object) segment(kind elf.ProgType) (elf.Prog64, bool) {
	for _, segment := range o.segments {
		if elf.ProgType(segment.Type) == kind {
			return segment, true
		}
	}
	return elf.Prog64{}, false
}

// read returns up to length bytes from an address in memory, and fewer where their segment ends.
func (o object) read(address, length uint64) []byte {
	for _, segment := range o.segments {
		if offset := address - segment.Vaddr; elf.ProgType(segment.Type) == elf.PT_LOAD && address >= segment.Vaddr && offset < segment.Filesz {
			return o.bytes(segment.Off+offset, min(length, segment.Filesz-offset))
		}
	}
	return nil
}

// links reads the dynamic segment, which a static program lacks. A weak symbol is no import, since the file runs without it.
func (o object) links() (exports []string, imports []Import) {
	dynamic, _ := o.segment(elf.PT_DYNAMIC)
	entries := widened(o.bits, o.bytes(dynamic.Off, dynamic.Filesz), func(d elf.Dyn32) elf.Dyn64 {
		return elf.Dyn64{Tag: int64(d.Tag), Val: uint64(d.Val)}
	})
	tags := map[elf.DynTag]uint64{}
	for _, entry := range entries {
		tags[elf.DynTag(entry.Tag)] = entry.Val
	}
	texts := o.read(tags[elf.DT_STRTAB], tags[elf.DT_STRSZ])
	text := func(at uint64) string { return cString(texts[min(at, uint64(len(texts))):]) }
	symbols := o.read(tags[elf.DT_SYMTAB], tags[elf.DT_SYMENT]*min(o.countSymbols(tags), maxSymbols))
	var needed []string
	for _, symbol := range widened(o.bits, symbols, func(s elf.Sym32) elf.Sym64 { return elf.Sym64{Name: s.Name, Info: s.Info, Shndx: s.Shndx} }) {
		isDefined, binding := elf.SectionIndex(symbol.Shndx) != elf.SHN_UNDEF, elf.ST_BIND(symbol.Info)
		switch name := text(uint64(symbol.Name)); {
		case name == "":
		case isDefined && binding != elf.STB_LOCAL && elf.ST_TYPE(symbol.Info) == elf.STT_FUNC:
			exports = append(exports, name)
		case !isDefined && binding == elf.STB_GLOBAL:
			needed = append(needed, name)
		}
	}
	for _, entry := range entries {
		if elf.DynTag(entry.Tag) == elf.DT_NEEDED {
			imports = append(imports, Import{Library: text(entry.Val), Names: needed})
		}
	}
	return exports, imports
}

// countSymbols asks the hash table, since no segment states the length of the symbol table.
func (o object) countSymbols(tags map[elf.DynTag]uint64) uint64 {
	var classic struct{ Buckets, Symbols uint32 }
	if at, found := tags[elf.DT_HASH]; found && decode(o.read(at, 8), &classic) {
		return uint64(classic.Symbols)
	}
	// GNU's table has a filter, the first symbol of each chain, and then a word for each symbol, whose low bit ends a chain.
	var gnu struct{ Buckets, FirstSymbol, FilterWords, _ uint32 }
	at, found := tags[elf.DT_GNU_HASH]
	if !found || !decode(o.read(at, 16), &gnu) {
		return 0
	}
	bucketsAt, bucketsSize := at+16+uint64(gnu.FilterWords)*uint64(o.bits/8), 4*uint64(gnu.Buckets)
	buckets := table[uint32](o.read(bucketsAt, bucketsSize))
	lastChain := slices.Max(append(buckets, gnu.FirstSymbol))
	const longestChain = 4096
	chain := table[uint32](o.read(bucketsAt+bucketsSize+4*uint64(lastChain-gnu.FirstSymbol), 4*longestChain))
	hashed := uint64(lastChain) + uint64(slices.IndexFunc(chain, func(word uint32) bool { return word&1 != 0 })+1)
	if slices.Max(append(buckets, 0)) == 0 && tags[elf.DT_STRTAB] > tags[elf.DT_SYMTAB] {
		// GNU's linker writes no count for a file that exports nothing. It puts the names right behind the symbols.
		return (tags[elf.DT_STRTAB] - tags[elf.DT_SYMTAB]) / max(tags[elf.DT_SYMENT], 1)
	}
	return hashed
}
