package testcard

import (
	"bytes"
	"errors"
	"fmt"
	"hash/maphash"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"ctapi/icc"
	"ctapi/icc/virtual"
	"ctapi/internal/phrase"
	"ctapi/internal/product"
	"ctapi/internal/textfile"
	"ctapi/internal/tlv"
	"ctapi/vkmodul"
)

const blockedMark = "DF.HCA.deactivated"

// ErrNotACard means that a file or a folder does not have the form of a virtual card.
var ErrNotACard = phrase.Errorf("this is no virtual card")

var egkFiles = []struct {
	id       virtual.File
	name     string
	required bool
}{
	{virtual.FileATR, "EF.ATR.bin", false},
	{virtual.FileGDO, "EF.GDO.bin", false},
	{virtual.FileVersion, "EF.Version.records.hex", false},
	{virtual.FileVersion2, "EF.Version2.bin", false},
	{virtual.FileStatusVD, "EF.StatusVD.bin", true},
	{virtual.FilePD, "EF.PD.bin", true},
	{virtual.FileVD, "EF.VD.bin", true},
	{virtual.FileGVD, "EF.GVD.bin", false},
}

// Source returns a built-in card for a name such as demo:kvk. Any other name is
// a path, and the slot holds whatever card is at that path at the moment.
func Source(name string) virtual.Source {
	if builtIn, isDemo := product.Demo(name); isDemo {
		return demo(builtIn)
	}
	return path(name)
}

type path string

var seed = maphash.MakeSeed()

// Stamp covers the contents too, since a file's times are too coarse for a quick swap.
func (p path) Stamp() string {
	info, err := os.Stat(string(p))
	if err != nil {
		return ""
	}
	var contents maphash.Hash
	contents.SetSeed(seed)
	add := func(name string) {
		data, _ := textfile.Read(name)
		_, _ = contents.Write(data)
		clear(data)
	}
	if info.IsDir() {
		add(filepath.Join(string(p), "EF.PD.bin"))
		add(filepath.Join(string(p), "EF.VD.bin"))
	} else {
		add(string(p))
	}
	return fmt.Sprint(identity(info), info.ModTime().UnixNano(), contents.Sum64())
}

func (p path) Load() (virtual.Contents, error) {
	info, err := os.Stat(string(p))
	if err != nil {
		return virtual.Contents{}, err
	}
	if info.IsDir() {
		return loadFolder(string(p))
	}
	data, err := textfile.Read(string(p))
	if err != nil {
		return virtual.Contents{}, err
	}
	defer clear(data)
	memory, err := parseMemory(data)
	if err != nil {
		return virtual.Contents{}, phrase.Errorf("%s: %w", p, err)
	}
	return virtual.Contents{Memory: memory}, nil
}

// parseMemory takes a card's 256 bytes or its template, as they are or as a hex dump.
func parseMemory(data []byte) (*[icc.MemorySize]byte, error) {
	const tagTemplate, afterHeader = 0x60, icc.MemorySize - 30
	text := textfile.Decode(data)
	if decoded, ok := parseHexDump(text); ok && len(decoded) > 0 {
		data = decoded
	} else if decoded, ok := parseWindowsDump(text); ok && !bytes.HasPrefix(data, []byte{tagTemplate}) && len(data) != icc.MemorySize {
		data = decoded
	}
	memory := new([icc.MemorySize]byte)
	if len(data) == len(memory) {
		copy(memory[:], data)
		return memory, nil
	}
	if template, rest, err := tlv.Next(data); err == nil && template.Tag == tagTemplate {
		image, err := vkmodul.NewImage(data[:len(data)-len(rest)])
		switch trailer := strings.TrimRight(string(rest), "\r\n"); {
		case err != nil:
			return nil, err
		case len(data) == afterHeader: // with filler and last byte
			copy(image[len(image)-afterHeader:], data)
			return (*[icc.MemorySize]byte)(image), nil
		case trailer == "", trailer == "\x90\x00", trailer == "\x62\x82": // saved with the status word
			return (*[icc.MemorySize]byte)(image), nil
		}
	}
	return nil, phrase.Mark(ErrNotACard,
		phrase.Errorf("it holds %d bytes, but a memory card is 256 bytes or one whole template from tag 60, binary or as a hex dump", len(data)))
}

func loadFolder(folder string) (virtual.Contents, error) {
	contents := virtual.Contents{Files: map[virtual.File][]byte{}}
	for _, file := range egkFiles {
		name := filepath.Join(folder, file.name)
		data, err := textfile.Read(name)
		if errors.Is(err, fs.ErrNotExist) && !file.required {
			continue
		}
		if err != nil {
			return virtual.Contents{}, phrase.Mark(ErrNotACard, phrase.Errorf("%w; a folder must hold an eGK's files", err))
		}
		if file.id == virtual.FileVersion {
			var ok bool
			if data, ok = parseHexDump(textfile.Decode(data)); !ok || len(data)%virtual.VersionRecordSize != 0 {
				return virtual.Contents{}, phrase.Errorf("%s must have ten hex digits on each line", name)
			}
		}
		contents.Files[file.id] = data
	}
	_, err := os.Stat(filepath.Join(folder, blockedMark))
	contents.Blocked = err == nil
	return contents, nil
}
