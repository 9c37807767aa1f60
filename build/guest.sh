#!/bin/sh
# Makes the kernel and the initramfs of the test guest in dist/guest.
# The guest sees this machine's files read-only, and runs /mnt/run.sh from a shared folder.
set -eu
guest=$PWD/dist/guest
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

kernel=$(apt-cache depends linux-image-amd64:amd64 | sed -n 's/.*Depends: \(linux-image-[0-9][^ :]*\).*/\1/p' | head -n 1)
apt-get -qq -o APT::Sandbox::User="$(id -un)" download "${kernel:?no kernel package is known}:amd64"
dpkg -x ./*.deb kernel

mkdir -p root/bin root/host "$guest"
cp "$(command -v busybox)" root/bin/busybox

# add_modules SET MODULE... copies modules in the order in which they must be loaded.
add_modules() {
    folder=root/modules/$1
    shift
    mkdir -p "$folder"
    order=10
    for module; do
        file=$(find kernel -name "$module.ko*")
        case $file in
        "") ;; # built in
        *.xz) xz -dc "$file" >"$folder/$order.ko" ;;
        *) cp "$file" "$folder/$order.ko" ;;
        esac
        order=$((order + 1))
    done
}
add_modules base virtio_ring virtio virtio_pci_legacy_dev virtio_pci_modern_dev virtio_pci netfs fscache \
    9pnet 9pnet_virtio 9p usb-common usbcore uhci-hcd
# The guest loads one of these sets too if its command line has modules=SET.
add_modules fat virtio_blk fat vfat exfat nls_cp437 nls_ascii nls_utf8
add_modules nfs sunrpc grace lockd nfs_acl auth_rpcgss nfsd nfs dns_resolver nfsv4

cat >root/init <<'INIT'
#!/bin/busybox sh
/bin/busybox --install -s /bin
for module in /modules/base/* ${modules:+/modules/$modules/*}; do insmod "$module"; done
share="-t 9p -o trans=virtio,version=9p2000.L,msize=512000"
mount $share,cache=loose,ro root /host
mount $share work /host/mnt
mount -t proc proc /host/proc
mount -t sysfs sys /host/sys
mount -t devtmpfs dev /host/dev
mount -t tmpfs -o size=1g run /host/run
mkdir /host/dev/shm && mount -t tmpfs shm /host/dev/shm
chroot /host /bin/sh /mnt/run.sh
sync
poweroff -f
INIT
chmod +x root/init
cp kernel/boot/vmlinuz-* "$guest/vmlinuz"
(cd root && find . | cpio --quiet -o -H newc) >initramfs
mv initramfs "$guest/initramfs"
