// The C side of package pipewire. A process has one connection, so its state is static.
#include <stdbool.h>
#include <stdint.h>

enum { BASILAR_PW_NODE, BASILAR_PW_PORT, BASILAR_PW_LINK };

// These return 0, or a negative errno. ELIBACC means that the library is missing.
int basilar_pw_connect(void);
int basilar_pw_publish(const char *name, const char *description, int rate_hz, int channels, bool passive);

// Waits until the server has answered all that was asked so far.
void basilar_pw_sync(void);
// Links a port to one of the capture stream's, in place of any link made for that channel.
void basilar_pw_link(int channel, uint32_t from_node, uint32_t from_port, uint32_t to_port);
void basilar_pw_destroy(uint32_t id);
// While closed, the source gives silence. Closing drops the sound that is on its way.
void basilar_pw_open_gate(bool open);
uint32_t basilar_pw_capture_node(void);
int64_t basilar_pw_delay_frames(void);
int64_t basilar_pw_dropouts(void);
void basilar_pw_close(void);

struct spa_dict;
const char *basilar_pw_lookup(const struct spa_dict *props, const char *key);
