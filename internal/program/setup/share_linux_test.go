package setup

import "testing"

func TestNetworkMounts(t *testing.T) {
	const mounts = `/dev/sda1 / ext4 rw 0 0
//server/Praxis /mnt/Praxis\040Müller cifs rw,vers=3.0 0 0
server:/export /srv/nfs nfs4 rw 0 0
/dev/disk/by-path/pci-0000:00:1f.2 /srv/nfs/local ext4 rw 0 0
praxis@server:software /home/remote fuse.sshfs rw 0 0
host /vm 9p rw 0 0
`
	for folder, want := range map[string]bool{
		"/opt/praxis": false, "/mnt/Praxis Müller/bin": true, "/mnt/Praxis Müller 2": false,
		"/srv/nfs": true, "/srv/nfs/local/praxis": false, "/home/remote/praxis": true, "/vm/praxis": true,
	} {
		if isOnNetworkMount(folder, mounts) != want {
			t.Errorf("%s is on the network: %v", folder, !want)
		}
	}
}
