//go:build linux

package system

import (
	"strings"
	"testing"

	"ctapi/tests/lab"
)

// serveNFS has the guest's kernel serve a folder to itself, on /run/share. The three
// channels take the answers that mountd would give: the client, the export and its file handle.
const serveNFS = `busybox ip link set lo up
mkdir export share clients; mount -t tmpfs export export; mount -t nfsd nfsd /proc/fs/nfsd
echo /run/clients >/proc/fs/nfsd/nfsv4recoverydir
echo '-3 +4' >/proc/fs/nfsd/versions; echo 'tcp 2049' >/proc/fs/nfsd/portlist; echo 2 >/proc/fs/nfsd/threads
echo Y >/proc/fs/nfsd/v4_end_grace
rpc=/proc/net/rpc forever=2147483647
/bin/echo "nfsd 127.0.0.1 $forever local" >$rpc/auth.unix.ip/channel
/bin/echo "local /run/export $forever $((0x2400)) 65534 65534 0" >$rpc/nfsd.export/channel
/bin/echo "local 1 \\x00000000 $forever /run/export" >$rpc/nfsd.fh/channel
mount -i -t nfs4 -o vers=4.2,addr=127.0.0.1,clientaddr=127.0.0.1 127.0.0.1:/ share
`

const twoAccounts = serveNFS + `
as() { account=$1; shift; setpriv --reuid $account --regid $account --groups 500 "$@"; }
cat >import <<'END'
init 1 = 0
send 01 20 12 01 00 = 90 00
send 00 00 A4 04 00 06 D2 76 00 00 01 01 = 90 00
send 00 00 B0 00 00 00 = * 62 82
END
printf 'init 1 = 0\nsend 00 00 0E 00 00 = 90 00\n' >erase
printf 'init 1 = 0\nsend 00 00 0E 00 00 = 64 A2\n' >refused
printf '[port 1]\nbackend = mobile\nstore = share/store\nkey = share/key\n' >ctapi.ini
export CTAPI_CONFIG=/run/ctapi.ini

for mask in 027 077; do
	install -d -g 500 -m 770 share/store
	umask $mask
	as 1001 ctapi mobile init --store share/store --key share/key
	chgrp 500 share/key; chmod 640 share/key
	for account in 1001 1002 1001 1002; do as $account ctapi mobile capture --card demo:kvk; done

	# One account takes over the lock of another, but not its mark.
	as 1001 harness bin/libctapi.so import
	as 1002 harness bin/libctapi.so refused
	as 1002 harness bin/libctapi.so import
	as 1002 harness bin/libctapi.so erase
	as 1002 ctapi read
	as 1001 ctapi mobile remove 2 --yes

	mkfifo -m 666 holder
	as 1002 harness bin/libctapi.so holder >held &
	exec 3>holder; cat import >&3
	until grep -q '62 82' held; do sleep 0.2; done
	as 1001 ctapi mobile remove 4 3 --yes 2>&1 | grep 'a program is importing'
	exec 3>&-; wait $!

	echo "umask $mask: $(as 1001 ctapi mobile list | head -n 1)"
	echo "others: $(find share/store -perm /007 ! -path '*/work/*' | wc -l)"
	rm -r share/store share/key holder held
done
`

func TestTwoAccountsShareAStoreOnNFS(t *testing.T) {
	t.Parallel()
	output := lab.RunInGuest(t, "nfs", twoAccounts)
	for _, mask := range []string{"027", "077"} {
		if want := "umask " + mask + ": 2 records: 2 KVK, 0 eGK\nothers: 0\n"; !strings.Contains(output, want) {
			t.Errorf("want %q in\n%s", want, output)
		}
	}
}
