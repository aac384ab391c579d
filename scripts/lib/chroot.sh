# Sourced after setup.sh: copies of the checkout, and Debian chroots for them, which need root.
CHROOTS=${BASEFLOW_MAPPER_CHROOTS:-/var/tmp/baseflow-mapper-chroots}

# copy_checkout FOLDER [as_root]: what the copy has installed or built stays.
copy_checkout() {
    "${@:2}" mkdir -p "$1/checkout"
    "${@:2}" rsync -rlpt --delete --exclude={/.venv,/_vendor,/build,/dist,__pycache__,'.*_cache'} \
        "$ROOT/" "$1/checkout/"
    [ ! -d ../shared ] || "${@:2}" rsync -rlt ../shared "$1/"
}

# prepare_chroot NAME RELEASE: makes the chroot if need be, and brings its checkout up to date.
prepare_chroot() {
    local jail=$CHROOTS/$1
    install_debian_packages debootstrap git rsync
    if [ ! -e "$jail/.bootstrapped" ]; then
        as_root mkdir -p "$jail"
        as_root debootstrap --variant=minbase --include=ca-certificates "$2" "$jail" >/dev/null
        as_root touch "$jail/.bootstrapped"
    fi
    # The chroot reaches package registries the way the host does.
    as_root cp -L /etc/resolv.conf /etc/hosts "$jail/etc/"
    as_root cp -L /etc/ssl/certs/ca-certificates.crt "$jail/etc/ssl/host-certificates.crt"
    apt-config dump --no-empty Acquire::http Acquire::https Acquire::Check-Valid-Until |
        as_root tee "$jail/etc/apt/apt.conf.d/90host" >/dev/null
    copy_checkout "$jail/src" as_root
}

# in_chroot NAME [VARIABLE=VALUE...] COMMAND...: runs a command in the chroot's checkout.
in_chroot() {
    # Mounts made in a private namespace vanish with the command.
    as_root unshare --mount bash -ec '
        jail=$1; shift
        mount -t proc proc "$jail/proc"
        mount --rbind /dev "$jail/dev"
        exec chroot "$jail" env -i -C /src/checkout HOME=/root LANG=C.UTF-8 \
            PATH=/usr/local/bin:/usr/sbin:/usr/bin PIP_CERT=/etc/ssl/host-certificates.crt "$@"
    ' _ "$CHROOTS/$1" "${@:2}"
}
