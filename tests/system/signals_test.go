//go:build linux

package system

import (
	"slices"
	"strings"
	"testing"

	"ctapi/tests/lab"
)

var withGosFaultHandler = replacing(faultsLinux, "if ((number != SIGSEGV", "if (1 || (number != SIGSEGV")

func TestHostsThatCatchTheirOwnFaults(t *testing.T) {
	host := lab.Compile(t, "gcc", "host-faults", "host_linux_faults.c", "-ldl", "-pthread")
	const wrongMask = "(sigismember(&mask_in_handler, other) == 1) =="
	const survived = "waitpid(child, &status, 0) == child && WIFSIGNALED(status)"
	runLinuxHosts(t, host, withDemoCards, map[string]harm{
		"caught":        withGosFaultHandler.shows(failed(wrongMask)),
		"caught_mask":   replacing(faultsLinux, "ours.sa_mask = host_action[number].sa_mask;", "").shows(failed(wrongMask)),
		"caught_flags":  replacing(faultsLinux, "SA_NODEFER | ", "").shows(failed(wrongMask)),
		"division":      replacing(runtimeLinux, "number != SIGBUS && ", "number != SIGBUS && number != SIGFPE && ").shows(failed(wrongMask)),
		"uncaught":      replacing(faultsLinux, "raise(number);", ";").shows(failed(survived)),
		"uncaught_once": replacing(faultsLinux, "action.sa_flags & SA_RESETHAND", "0").shows(failed(survived)),
	})
	parallel(t, "arm64", func(t *testing.T) {
		host := lab.Compile(t, "aarch64-linux-gnu-gcc", "host-faults-arm64", "host_linux_faults.c", "-pthread")
		lab.Run(t, "", []string{demoConfig}, "qemu-aarch64", "-L", "/usr/aarch64-linux-gnu", host, "caught", lab.Built(t, "linux-arm64", "libctapi.so"))
	})
}

// rubyHost overflows the machine's stack, which Ruby notices by a fault and turns into an exception.
const rubyHost = `
require "fiddle"
GC.disable
library = Fiddle.dlopen(ARGV[0])
init = Fiddle::Function.new(library["CT_init"], [Fiddle::TYPE_SHORT] * 2, Fiddle::TYPE_CHAR)
nested = (1..100_000).reduce([]) { |inner| [inner] }
3.times do
  print init.call(1, 1)
  begin
    Marshal.dump(nested)
  rescue SystemStackError
    print " caught, blocking ", File.read("/proc/thread-self/status")[/SigBlk:\s*(\h+)/, 1].hex, "\n"
  end
end`

func TestRubyCatchesItsOwnFaults(t *testing.T) {
	t.Parallel()
	want := strings.Repeat("0 caught, blocking 0\n", 3)
	lab.Tool(t, "ruby")
	ruby := []string{"-c", `ulimit -c 0; ulimit -s 2048; exec ruby -e "$0" "$1"`, rubyHost}
	if got := lab.Run(t, "", []string{demoConfig}, "sh", append(slices.Clone(ruby), lab.Library(t))...); got != want {
		t.Errorf("Ruby printed %q", got)
	}
	without := withGosFaultHandler.shows("caught, blocking 1844674") // nearly every bit of the mask
	without.expect(t, "Ruby", outcomeOf(lab.Command(t, "", []string{demoConfig}, "sh", append(ruby, without.native(t))...).CombinedOutput()))
}
