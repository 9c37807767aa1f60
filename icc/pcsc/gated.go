package pcsc

// gated keeps pcsc-lite's client from crashing when terminals work at once. A
// call with a card handle begins by walking the handle lists of all contexts.
// SCardConnect and SCardDisconnect end by changing one without the lock of that
// walk, and SCardDisconnect walks the contexts without it (winscard_clnt.c).
type gated struct {
	api
	gate *gate
}

func (g gated) establish() (handle, error) {
	defer g.gate.change()()
	return g.api.establish()
}

func (g gated) release(context handle) {
	defer g.gate.change()()
	g.api.release(context)
}

func (g gated) connect(context handle, reader string, share, protocols dword) (handle, dword, error) {
	defer g.gate.change()()
	return g.api.connect(context, reader, share, protocols)
}

func (g gated) disconnect(card handle, disposition dword) {
	defer g.gate.change()()
	g.api.disconnect(card, disposition)
}

func (g gated) reconnect(card handle, share, protocols, initialization dword) (dword, error) {
	defer g.gate.lookup()()
	return g.api.reconnect(card, share, protocols, initialization)
}

func (g gated) begin(card handle) error {
	defer g.gate.lookup()()
	return g.api.begin(card)
}

func (g gated) end(card handle, disposition dword) error {
	defer g.gate.lookup()()
	return g.api.end(card, disposition)
}

func (g gated) status(card handle) (dword, error) {
	defer g.gate.lookup()()
	return g.api.status(card)
}

func (g gated) transmit(card handle, protocol dword, command, response []byte) (int, error) {
	defer g.gate.lookup()()
	return g.api.transmit(card, protocol, command, response)
}

func (g gated) control(card handle, code dword, in, out []byte) (int, error) {
	defer g.gate.lookup()()
	return g.api.control(card, code, in, out)
}
