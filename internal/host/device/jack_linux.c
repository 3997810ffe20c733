// PortAudio 19.6 finds a JACK client's ports with the regular expression NAME:.* and does not
// escape the name. PipeWire names clients after sound cards, often with parentheses, and those
// then seem to have no ports. The dynamic linker prefers this definition to libjack's.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stddef.h>
#include <string.h>

typedef const char **get_ports(void *client, const char *name_pattern, const char *type_pattern, unsigned long flags);

const char **jack_get_ports(void *client, const char *name_pattern, const char *type_pattern, unsigned long flags) {
	static const char any_port[] = ":.*";
	get_ports *original = (get_ports *)dlsym(RTLD_NEXT, "jack_get_ports");
	size_t length = name_pattern ? strlen(name_pattern) : 0, name_length = length - strlen(any_port);
	// A backslash means a later PortAudio, which has escaped the name already.
	if (length < sizeof any_port || strcmp(name_pattern + name_length, any_port) || strchr(name_pattern, '\\'))
		return original(client, name_pattern, type_pattern, flags);

	char escaped[2 * length + 2], *end = escaped;
	*end++ = '^';
	for (size_t i = 0; i < name_length; i++) {
		if (strchr("()[]{}*+?|^$.", name_pattern[i])) *end++ = '\\';
		*end++ = name_pattern[i];
	}
	strcpy(end, any_port);
	return original(client, escaped, type_pattern, flags);
}
