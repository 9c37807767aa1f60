package config

import (
	"fmt"
	"log/slog"
	"slices"
	"strconv"
	"strings"
	"time"

	"ctapi/icc/memcard"
	"ctapi/internal/iniline"
	"ctapi/internal/phrase"
	"ctapi/internal/product"
	"ctapi/internal/textfile"
)

// keysOf lists the keys of a port that each back end uses, beside backend,
// default_wait and status_format. "slot" stands for slot2 to slot14.
var keysOf = map[Backend][]string{
	PCSC:    {"reader", "slot", "dialect", "raw_memory"},
	USB:     {"reader", "slot", "dialect", "raw_memory"},
	Virtual: {"card", "slot", "raw_memory"},
	Mobile:  {"store", "key", "approval_number"},
	Serial:  serialKeys,
}

var commonKeys = []string{"backend", "default_wait", "status_format"}

// slotKeys name the slots from the second on.
var slotKeys = [product.MaxSlots - 1]string{
	"slot2", "slot3", "slot4", "slot5", "slot6", "slot7", "slot8", "slot9", "slot10", "slot11", "slot12", "slot13", "slot14",
}

var logKeys = []string{"file", "level"}

func portKeys() []string {
	return slices.Concat(commonKeys, []string{"reader", "card", "dialect", "raw_memory", "store", "key", "approval_number"}, serialKeys, slotKeys[:])
}

// Parse reads the contents of the file at path. Relative paths start at its folder.
func Parse(path string, data []byte) *Config {
	c := &Config{Path: path, Ports: map[uint16]Port{}, Default: Port{Backend: PCSC, Slots: []string{""}, Dialect: memcard.Auto}}
	first := map[string]int{}
	for _, s := range joinDefaults(c.sections(textfile.Decode(data))) {
		number, isPort := iniline.PortNumber(s.name)
		if isPort {
			s.name = fmt.Sprint("port ", number)
		}
		if len(c.Faults) == maxFaults && s.name != "log" {
			continue
		}
		switch line, repeated := first[s.name]; {
		case repeated:
			c.fault(s.line, phrase.Of("section [%s] is repeated; join it with the one in line %d", s.name, line))
			continue
		case isPort:
			c.Ports[number] = c.port(s)
		case s.name == "default":
			c.Default = c.port(s)
			c.HasDefault = true
		case s.name == "log":
			c.log(s)
		default:
			shown, nearest := nearestTo(s.name, []string{"port " + portNumberIn(s.name), "default", "log"})
			c.fault(s.line, phrase.Of("unknown section %q; did you mean %q?", shown, nearest))
			continue
		}
		first[s.name] = s.line
	}
	return c
}

func portNumberIn(name string) string {
	digits := name[len(strings.TrimRight(name, "0123456789")):]
	if _, err := strconv.ParseUint(digits, 10, 16); err != nil {
		return "1"
	}
	return digits
}

// settings is a section's entries by key.
type settings struct {
	*Config
	entries map[string]entry
}

func (c *Config) settings(s section, keys []string) settings {
	found := settings{Config: c, entries: map[string]entry{}}
	for _, e := range s.entries {
		switch before, repeated := found.entries[e.key]; {
		case repeated:
			c.fault(e.line, phrase.Of("key %q is repeated; keep this one or the one in line %d", e.key, before.line))
		case slices.Contains(keys, e.key):
			found.entries[e.key] = e
		case len(c.Faults) < maxFaults:
			c.fault(e.line, strayKey(e.key, s, keys))
		}
	}
	return found
}

// strayKey names the section that a key belongs in, or else the nearest key of its own section.
func strayKey(key string, in section, valid []string) phrase.Text {
	switch {
	case in.name == "log" && slices.Contains(portKeys(), key):
		return phrase.Of("the key %q does not belong in [log]; move it below [default] or [port N], or above the first section", key)
	case slices.Contains(logKeys, key):
		return phrase.Of("the key %q belongs in the section [log]; move it below that heading", key)
	}
	shown, nearest := nearestTo(key, valid)
	return phrase.Of("unknown key %q; did you mean %q?", shown, nearest)
}

// choice returns one of the words, and the first if the key is absent or empty.
func choice[Word ~string](s settings, key string, words ...Word) Word {
	e := s.entries[key]
	word := Word(keyword(e.value))
	if slices.Contains(words, word) {
		return word
	}
	if word != "" {
		valid := make([]string, len(words))
		for i, w := range words {
			valid[i] = string(w)
		}
		shown, nearest := nearestTo(string(word), valid)
		s.fault(e.line, phrase.Of("unknown %s %q; did you mean %q?", key, shown, nearest))
	}
	return words[0]
}

// yesNo is false if the key is absent.
func (s settings) yesNo(key string) bool {
	word := choice(s, key, "no", "yes", "nein", "ja", "off", "on", "false", "true", "0", "1")
	return slices.Contains([]string{"yes", "ja", "on", "true", "1"}, word)
}

// reader replaces each no-break space by a blank. Those come with a name that
// was copied from a web page or an e-mail.
func (s settings) reader(key string) string {
	return strings.ReplaceAll(s.entries[key].value, "\u00A0", " ")
}

func (s settings) card(key string) string {
	if _, isDemo := product.Demo(keyword(s.entries[key].value)); isDemo {
		return choice(s, key, product.Demos()...)
	}
	return s.path(key)
}

func (c *Config) log(from section) {
	s := c.settings(from, logKeys)
	levels := map[string]slog.Level{"error": slog.LevelWarn, "info": slog.LevelInfo, "debug": slog.LevelDebug}
	c.Log = Log{File: s.path("file"), Level: levels[choice(s, "level", "info", "error", "debug")]}
}

func (c *Config) port(from section) Port {
	s := c.settings(from, portKeys())
	statusFormat := choice(s, "status_format", "tlv", "bare", "towitoko")
	p := Port{
		Backend:        choice(s, "backend", PCSC, USB, Virtual, Mobile, Serial),
		Dialect:        choice(s, "dialect", memcard.Auto, memcard.Generic, memcard.ACS, memcard.OMNIKEY, memcard.Reiner, memcard.Alcor),
		BareStatus:     statusFormat != "tlv",
		TowitokoStatus: statusFormat == "towitoko",
		RawMemory:      s.yesNo("raw_memory"),
		DefaultWait:    s.defaultWait(),
	}
	need := func(key, value string) {
		if value == "" {
			c.fault(from.line, phrase.Of("backend %s needs the key %q in this section", p.Backend, key))
		}
	}
	switch p.Backend {
	case Virtual:
		p.Slots = s.slots("card", s.card)
		need("card", p.Slots[0])
	case Mobile:
		p.Store = s.path("store")
		p.Key = s.path("key")
		p.ApprovalNumber = s.approvalNumber()
		need("store", p.Store)
		need("key", p.Key)
	case Serial:
		p.Line = s.line()
	case PCSC, USB:
		p.Slots = s.slots("reader", s.reader)
		if p.Backend == PCSC && p.Dialect == memcard.Alcor {
			c.fault(s.entries["dialect"].line, phrase.Of("PC/SC blocks the commands of dialect alcor; set `backend = usb`"))
		}
	}
	for _, e := range from.entries {
		kind := strings.TrimRight(e.key, "0123456789")
		common := kind == "backend" || slices.Contains(commonKeys, kind) && p.Backend != Serial // a real terminal has its own defaults
		if s.entries[e.key] == e && !common && !slices.Contains(keysOf[p.Backend], kind) {
			c.Unused = append(c.Unused, c.errorAt(e.line, phrase.Of("backend %s ignores the key %q", p.Backend, e.key)))
		}
	}
	return p
}

func (s settings) slots(firstKey string, value func(key string) string) []string {
	slots := []string{value(firstKey)}
	for i, key := range slotKeys {
		switch slot := value(key); {
		case slot == "":
		case len(slots) != i+1:
			s.fault(s.entries[key].line, phrase.Of("slots are numbered without gaps; did you mean %q?", slotKeys[len(slots)-1]))
		default:
			slots = append(slots, slot)
		}
	}
	return slots
}

func (s settings) defaultWait() time.Duration {
	e := s.entries["default_wait"]
	text := strings.TrimSpace(strings.TrimSuffix(keyword(e.value), "s"))
	seconds, err := strconv.ParseUint(text, 10, 8)
	if err != nil && keyword(e.value) != "" {
		s.fault(e.line, phrase.Of("default_wait is a whole number of seconds from 0 to 255"))
	}
	return time.Duration(seconds) * time.Second
}

func (s settings) approvalNumber() string {
	e := s.entries["approval_number"]
	if len(e.value) > product.MaxApprovalNumber || strings.ContainsFunc(e.value, func(r rune) bool { return r < ' ' || r > '~' }) {
		s.fault(e.line, phrase.Of("approval_number has at most %d ASCII characters", product.MaxApprovalNumber))
	}
	return e.value
}
