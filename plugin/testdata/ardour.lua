-- Puts the pitch shifter on one of two tracks in a new session, saves it, and opens it again.
local folder = arg[1] .. "/session"
AudioEngine:set_backend("None (Dummy)", "", "")
local session = create_session(folder, "session", 48000)
session:new_audio_track(1, 1, nil, 2, "", ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal, true)
local function track(number) return session:get_remote_nth_route(number) end

local plugin = ARDOUR.LuaAPI.new_plugin(session, "urn:basilar:pitch_mono", ARDOUR.PluginType.LV2, "")
assert(not plugin:isnil(), "Ardour did not find the plug-in")
track(0):add_processor_by_index(plugin, 0, nil, true)
ARDOUR.LuaAPI.set_processor_param(plugin, 0, -3.5)
sleep(1)
print("latency", plugin:signal_latency(), "session", session:worst_route_latency())
assert(plugin:signal_latency() == 960 and session:worst_route_latency() == 960, "the latency is not compensated")
session:save_state("", false, false, false, false, false)
plugin = nil
collectgarbage()
close_session()

session = load_session(folder, "session")
local semitones = ARDOUR.LuaAPI.get_processor_param(track(0):nth_plugin(0), 0)
print("restored", semitones)
assert(semitones == -3.5, "the setting was not restored")
close_session()
