//go:build linux

package system

import (
	"bytes"
	"fmt"
	"slices"
	"sync"
)

// cue is one thing that the reader is to receive, with its answer.
type cue struct {
	sent, answer []byte
	// optional is one that went unanswered. It may have ended in the driver, before it reached the reader.
	optional bool
}

// scriptedReader expects the cues of one call in their order.
type scriptedReader struct {
	mutex      sync.Mutex
	cues       []cue
	received   int
	difference string // the first
}

func (s *scriptedReader) receive(sent []byte) []byte {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	for len(s.cues) > 0 && s.cues[0].optional && !bytes.Equal(s.cues[0].sent, sent) {
		s.cues = s.cues[1:]
	}
	switch {
	case s.difference != "":
	case len(s.cues) == 0:
		s.difference = fmt.Sprintf("sends % X, and the report has nothing more", sent)
	case !bytes.Equal(s.cues[0].sent, sent):
		s.difference = fmt.Sprintf("sends % X, and the report has % X", sent, s.cues[0].sent)
	default:
		answer := s.cues[0].answer
		s.cues, s.received = s.cues[1:], s.received+1
		return answer
	}
	return nil
}

func (s *scriptedReader) hasDiffered() bool {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return s.difference != ""
}

// next takes the cues of the next call, and returns how the last one has differed.
func (s *scriptedReader) next(cues []cue) string {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if left := slices.DeleteFunc(s.cues, func(c cue) bool { return c.optional }); s.difference == "" && len(left) > 0 {
		s.difference = fmt.Sprintf("no longer sends % X", left[0].sent)
	}
	s.cues = cues
	return s.difference
}
