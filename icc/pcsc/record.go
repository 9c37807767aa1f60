package pcsc

import (
	"sync"
	"sync/atomic"
)

// readerRecord is what the process knows of a reader. It outlives a terminal, since many hosts open one for each card.
type readerRecord struct {
	abandoned       atomic.Int32            // contexts that are stuck in a call
	queued          atomic.Pointer[session] // the last one that was abandoned behind another program's transaction
	lastCard        atomic.Pointer[uint32]  // the event counter at the last activation
	carriesExtended atomic.Pointer[bool]    // nil until the reader has answered
}

var readerRecords sync.Map

// noReader stands for a reader's name in calls that concern the service as a whole.
const noReader = ""

func recordOf(reader string) *readerRecord {
	record, _ := readerRecords.LoadOrStore(reader, new(readerRecord))
	return record.(*readerRecord)
}
