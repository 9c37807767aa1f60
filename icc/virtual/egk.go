package virtual

import (
	"slices"

	"ctapi/icc"
	"ctapi/internal/tlv"
)

// File is the identifier of an eGK's file.
type File uint16

// The files of gematik's implementation guide.
const (
	FileATR      File = 0x2F01
	FileGDO      File = 0x2F02
	FileVersion  File = 0x2F10 // records of VersionRecordSize bytes
	FileVersion2 File = 0x2F11
	FilePD       File = 0xD001
	FileVD       File = 0xD002
	FileGVD      File = 0xD003
	FileStatusVD File = 0xD00C
)

// VersionRecordSize is the length of a record in EF.Version.
const VersionRecordSize = 5

const (
	egkATR     = "\x3B\xD3\x96\xFF\x81\xB1\xFE\x45\x1F\x07\x80\x81\x05\x2D"
	rootAID    = "\xD2\x76\x00\x01\x44\x80\x00"
	hcaAID     = "\xD2\x76\x00\x00\x01\x02"
	masterFile = 0x3F00
)

// folder maps short file identifiers to files (guide, table 15).
type folder map[byte]File

var (
	root = folder{0x1D: FileATR, 0x02: FileGDO, 0x10: FileVersion, 0x11: FileVersion2}
	hca  = folder{0x01: FilePD, 0x02: FileVD, 0x03: FileGVD, 0x0C: FileStatusVD}
)

// EGK answers commands as a health card does (guide, 5.4).
type EGK struct {
	files     map[File][]byte
	blocked   bool
	maxAnswer int
	inHCA     bool
	current   File // 0 if no file is selected
}

// NewEGK returns a card just after reset. It refers to the files and never changes them.
func NewEGK(contents Contents) *EGK {
	return &EGK{files: contents.Files, blocked: contents.Blocked, maxAnswer: maxAnswer(contents.Files[FileATR])}
}

func (e *EGK) folder() folder {
	if e.inHCA {
		return hca
	}
	return root
}

// maxAnswer is the second length in EF.ATR, which counts the status word (guide, 3.3.3).
func maxAnswer(efATR []byte) int {
	template, _, _ := tlv.Next(efATR)
	lengths, _ := tlv.Split(template.Value)
	if len(lengths) < 2 || len(lengths[1].Value) > 3 {
		return icc.MaxShort + 2
	}
	n := 0
	for _, b := range lengths[1].Value {
		n = n<<8 | int(b)
	}
	return n
}

// Answer answers one command.
func (e *EGK) Answer(command []byte) icc.Response {
	c, wellFormed := icc.ParseCommand(command)
	switch {
	case !wellFormed:
		return icc.Response{Status: icc.WrongLength}
	case c.CLA != 0x00:
		return icc.Response{Status: icc.UnknownClass}
	case c.INS == icc.InsSelect:
		return e.answerSelect(c)
	case c.INS == icc.InsReadBinary, c.INS == icc.InsReadRecord:
		return e.read(c)
	case slices.Contains([]byte{icc.InsEraseBinary, 0xD0, 0xD6, 0xDC, 0xE2}, c.INS):
		return icc.Response{Status: icc.AccessDenied}
	default:
		return icc.Response{Status: icc.UnknownInstruction}
	}
}

func (e *EGK) selectFile(c icc.Command) icc.StatusWord {
	const byIdentifier, byFile, parent, byName = 0x00, 0x02, 0x03, 0x04
	var id File
	if len(c.Data) == 2 {
		id = File(c.Data[0])<<8 | File(c.Data[1])
	}
	switch name := string(c.Data); {
	case c.P2 != 0x0C && c.P2 != 0x04 && c.P2 != 0x00, c.P1 > byName:
		return icc.IncorrectP1P2
	case c.P1 == byName && name == hcaAID:
		e.inHCA, e.current = true, 0
		if e.blocked {
			return icc.FileDeactivated
		}
	case c.P1 == byName && (name == rootAID || name == ""),
		c.P1 == byIdentifier && (id == masterFile || name == ""), c.P1 == parent:
		e.inHCA, e.current = false, 0
	case (c.P1 == byIdentifier || c.P1 == byFile) && e.inFolder(id):
		e.current = id
	default:
		return icc.FileNotFound
	}
	return icc.Success
}

func (e *EGK) inFolder(id File) bool {
	for _, file := range e.folder() {
		if file == id {
			return e.files[id] != nil
		}
	}
	return false
}

func (e *EGK) read(c icc.Command) icc.Response {
	sfid, offset := c.Target()
	record := c.INS == icc.InsReadRecord
	if record {
		sfid, offset = c.P2>>3, 0
	}
	switch {
	case c.Ne == 0 || c.Data != nil:
		return icc.Response{Status: icc.WrongLength}
	case record && c.P2&0x07 != 0x04:
		return icc.Response{Status: icc.IncorrectP1P2}
	case sfid != 0 && e.files[e.folder()[sfid]] == nil:
		return icc.Response{Status: icc.FileNotFound}
	case sfid != 0:
		e.current = e.folder()[sfid]
	}
	file := e.files[e.current]
	switch {
	case e.current == 0:
		return icc.Response{Status: icc.NoCurrentFile}
	case e.current == FileGVD, e.blocked && e.inHCA:
		return icc.Response{Status: icc.AccessDenied}
	case record != (e.current == FileVersion):
		return icc.Response{Status: icc.WrongFileType}
	case record && (c.P1 == 0 || int(c.P1)*VersionRecordSize > len(file)):
		return icc.Response{Status: icc.RecordNotFound}
	case record:
		file = file[(int(c.P1)-1)*VersionRecordSize:][:VersionRecordSize]
	}
	response := c.ReadFrom(file, offset)
	if response.Len() > e.maxAnswer || !c.Wildcard() && c.Ne+2 > e.maxAnswer {
		return icc.Response{Status: icc.WrongLength}
	}
	return response
}
