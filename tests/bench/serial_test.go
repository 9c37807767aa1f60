//go:build linux

package bench

import (
	"testing"

	"ctapi/tests/lab"
	"ctapi/tests/model"
)

// BenchmarkSerialEGK has both libraries carry the same commands, from CT_init through CT_close.
func BenchmarkSerialEGK(b *testing.B) {
	const ctnOfTheFirstUSBPort = 6
	card := model.Load(b, "demo:egk")
	steps := lab.ReadSteps(card)
	libraries := map[string]string{"ctapi": lab.Library(b), "libctapimkt": lab.Libctapimkt}
	for _, line := range []struct {
		name  string
		paced bool
		runs  int
	}{{name: "at-9600-baud", paced: true, runs: 5}, {name: "without-a-wire", runs: 41}} {
		b.Run(line.name, func(b *testing.B) {
			values, times := map[string]float64{}, map[string][]float64{}
			for range line.runs {
				for name, library := range libraries {
					terminal := model.NewTerminal(b, model.CardStar)
					terminal.Insert(1, card)
					cable := lab.Connect(b, terminal)
					cable.Paced.Store(line.paced)
					times[name] = append(times[name], lab.PlaySteps(b, cable, library, ctnOfTheFirstUSBPort, steps))
					values[name+"-bytes"], values[name+"-ms"] = float64(cable.Bytes()), median(times[name])
					cable.Unplug()
				}
			}
			if values["ctapi-bytes"] > values["libctapimkt-bytes"] {
				b.Errorf("we put more bytes on the line: %v", values)
			}
			const jitter = 1.01
			if line.paced && values["ctapi-ms"] > jitter*values["libctapimkt-ms"] {
				b.Errorf("we take longer: %v", values)
			}
			report(b, values)
		})
	}
}
