package egk

import (
	"errors"

	"ctapi/icc"
	"ctapi/internal/phrase"
)

// isTransient reports a status word that tells of a failed command, and not of
// what the card holds: the execution errors and 6Fxx of ISO 7816-4.
func isTransient(status icc.StatusWord) bool {
	switch status >> 8 {
	case 0x64, 0x65, 0x66, 0x6F:
		return true
	default:
		return status == icc.NoCurrentFile // the card has been reset since the last command
	}
}

// send repeats a read with the length that the card asks for in 6Cxx.
func (card Card) send(command icc.Command) (icc.Response, error) {
	const wrongLe = 0x6C
	response, err := card(command.Bytes())
	if exact := int(response.Status & 0xFF); err == nil && response.Status>>8 == wrongLe && exact > 0 && exact < command.Ne {
		command.Ne = exact
		return card(command.Bytes())
	}
	return response, err
}

// dataOf judges the answer to a read. The card counts as malformed only if it refuses the file itself (table 22).
func dataOf(f file, response icc.Response) ([]byte, error) {
	switch response.Status {
	case icc.Success, icc.EndOfFile:
		return response.Data, nil
	case icc.DataCorrupt:
		return nil, phrase.Errorf("%w (%s); read the card again, and if the fault stays, ask the insurer about it", ErrCorrupt, f.name)
	case icc.FileNotFound, icc.AccessDenied, icc.WrongFileType, icc.WrongOffset:
		return nil, malformed(phrase.Of("%s cannot be read: status word %v", f.name, response.Status))
	case icc.WrongLength:
		return nil, phrase.Errorf("%w: the reader or the card refuses the length of a read (status word 6700); try again, or use another reader", ErrExchange)
	default:
		return nil, transientFault(response.Status)
	}
}

func startOf(f file, ne int) icc.Command {
	return icc.Command{INS: icc.InsReadBinary, P1: 0x80 | f.sfid, Ne: ne}
}

// readStart selects a file and reads up to ne bytes of it.
func (card Card) readStart(f file, ne int) ([]byte, error) {
	response, err := card.send(startOf(f, ne))
	if err != nil {
		return nil, err
	}
	return dataOf(f, response)
}

// readOptional gives no bytes and no error if the card lacks the file or does not give it.
func (card Card) readOptional(f file) ([]byte, error) {
	response, err := card.send(startOf(f, icc.MaxShort))
	if err != nil {
		return nil, err
	}
	data, err := dataOf(f, response)
	if errors.Is(err, ErrCorrupt) || isTransient(response.Status) {
		return nil, err
	}
	return data, nil
}

// readUsed reads no further than the file's header says: not every card allows
// more (3.3.6). A file that ends sooner is returned as it is.
func (card Card) readUsed(f file, header, limit int, length func(header []byte) int) ([]byte, error) {
	data, err := card.readStart(f, header)
	if err != nil {
		return nil, err
	}
	if len(data) != header {
		return nil, errNoHeader(f)
	}
	total := min(length(data), lastOffset)
	data = append(make([]byte, 0, total), data...)
	for len(data) < total {
		ne := min(total-len(data), limit)
		response, err := card.send(icc.Command{INS: icc.InsReadBinary, P1: byte(len(data) >> 8), P2: byte(len(data)), Ne: ne})
		if err != nil {
			return nil, err
		}
		// The read was too long for the reader, or went past the end of the file.
		tooLong := response.Status == icc.WrongLength || response.Status == icc.WrongOffset
		if tooLong && ne > 1 {
			limit = shorter(ne)
			continue
		}
		if tooLong && len(data) > header {
			break
		}
		part, err := dataOf(f, response)
		if err != nil {
			return nil, err
		}
		data = append(data, part[:min(len(part), ne)]...)
		if len(part) == 0 || response.Status == icc.EndOfFile {
			break
		}
	}
	return data, nil
}

// shorter returns the length to try after ne was refused: first the longest
// short length, and then half as much each time.
func shorter(ne int) int {
	if ne > icc.MaxShort {
		return icc.MaxShort
	}
	return ne / 2
}
