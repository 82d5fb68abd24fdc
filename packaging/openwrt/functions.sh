# What the three procd scripts share.
# shellcheck shell=sh

# On OpenWrt /var is in memory, so what must outlast a reboot is kept here.
CBD_STATE=/srv/cbd

# cbd_instance USER SUBCOMMAND [OPTION]... has procd run cbd as USER, with a state
# directory of that name, and start it again for as long as it takes.
cbd_instance() {
	local user="$1" subcommand="$2"
	shift 2
	mkdir -p "$CBD_STATE/$user"
	chmod 755 "$CBD_STATE"
	chmod 700 "$CBD_STATE/$user"
	# After a system upgrade, the user may have another number.
	chown -R "$user:$user" "$CBD_STATE/$user"

	procd_open_instance
	procd_set_param command /usr/bin/cbd "$subcommand" --state-dir "$CBD_STATE/$user" "$@"
	procd_set_param user "$user"
	procd_set_param respawn 3600 5 0
	procd_set_param stderr 1
	procd_close_instance
}

# cbd_client USER SUBCOMMAND OPTIONS splits OPTIONS into words as systemd does. It
# minds quotes, and gives no meaning to the & or ? in a URL.
cbd_client() {
	local words word
	words=$(printf '%s\n' "$3" | xargs -r -n 1 printf '%s\n') || return
	set -- "$1" "$2"
	while IFS= read -r word; do
		[ -z "$word" ] || set -- "$@" "$word"
	done <<-END
		$words
	END
	cbd_instance "$@"
}
