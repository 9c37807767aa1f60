package setup

import (
	"slices"
	"strings"

	"ctapi/internal/phrase"
	"ctapi/internal/program/setup/internal/swap"
)

// state is what is at a path, in a form that can be compared. The zero value means that nothing is.
type state struct {
	exists bool
	link   string
	fingerprint
}

func stateOf(path string) state {
	content, err := swap.Read(path)
	if err != nil {
		return state{exists: swap.Exists(path)}
	}
	return state{exists: true, link: content.Link, fingerprint: fingerprintOf(content)}
}

// change is one step on the disk. It is made only if its files are still as the
// plan saw or left them, so that it never destroys an update of the software
// that arrives meanwhile.
type change struct {
	reads, writes []string
	make          func() error
}

// watch notes the state of files that the plan has not seen before.
func (p *Plan) watch(paths ...string) {
	for _, path := range paths {
		if _, isWatched := p.expected[path]; !isWatched {
			p.expected[path] = stateOf(path)
		}
	}
}

// watched returns a change for the plan's lists, once the plan has seen its files.
func (p *Plan) watched(c change) change {
	p.watch(c.reads...)
	p.watch(c.writes...)
	return c
}

func (p *Plan) verify(paths ...string) error {
	for _, path := range paths {
		if stateOf(path) != p.expected[path] {
			return coded(codeChanged, phrase.Errorf("%s has changed since the plan was made, perhaps through an update of the software; let that finish, and start again", path))
		}
	}
	return nil
}

func (p *Plan) carryOut(c change) error {
	if err := p.verify(slices.Concat(c.reads, c.writes)...); err != nil {
		return err
	}
	if err := c.make(); err != nil {
		return err
	}
	for _, path := range c.writes {
		p.expected[path] = stateOf(path)
	}
	return nil
}

func (p *Plan) copying(from, to string) change {
	return p.watched(change{reads: []string{from}, writes: []string{to}, make: func() error {
		content, err := swap.Read(from)
		if err != nil {
			return err
		}
		return p.put(to, content)
	}})
}

func (p *Plan) writing(path string, content swap.Content) change {
	return p.watched(change{writes: []string{path}, make: func() error { return p.put(path, content) }})
}

// put checks once more after the slow part, in which the content is written and a virus scanner reads it.
func (p *Plan) put(path string, content swap.Content) error {
	return swap.PutIf(path, content, func() error { return p.verify(path) })
}

func (p *Plan) removeLast(path string) {
	remove := change{make: func() error { return swap.Remove(path) }}
	if !strings.HasSuffix(path, swap.Staging) { // which any earlier step may have used and removed
		remove.writes = []string{path}
	}
	p.tidy = append(p.tidy, p.watched(remove))
}
