/* The library's words. The switches keep each text beside its code, and no pointer in data. */
#include "maths.h"

#include "abr_edge.h"

#define QUOTE(x) #x
#define DOTTED(major, minor, patch) QUOTE(major) "." QUOTE(minor) "." QUOTE(patch)

uint32_t abr_version(void) { return ABR_VERSION; }

const char *abr_version_text(void) {
    return DOTTED(ABR_VERSION_MAJOR, ABR_VERSION_MINOR, ABR_VERSION_PATCH);
}

const char *abr_status_text(abr_status status) {
    switch (status) {
    case ABR_OK: return "success";
    case ABR_ERROR_NULL: return "a required pointer is null";
    case ABR_ERROR_STRUCT_SIZE: return "struct_size is unset, or from a newer header; use ABR_INIT";
    case ABR_ERROR_NOT_READY: return "the model is not open, or the state is not initialised";
    case ABR_ERROR_ARGUMENT: return "a level, scale, count, index or choice is out of range";
    case ABR_ERROR_MEMORY_SIZE: return "the memory supplied is too small";
    case ABR_ERROR_ALIGNMENT: return "a pointer is misaligned";
    case ABR_ERROR_PACK_FORMAT: return "this is not a whole, valid model pack";
    case ABR_ERROR_PACK_VERSION:
        return "the model pack is of a later version than this library knows";
    case ABR_ERROR_PACK_CHECKSUM: return "the model pack is damaged: its checksum is wrong";
    case ABR_ERROR_SAMPLE_RATE: return "the sample rate is outside 5 to 200 kHz";
    case ABR_ERROR_WINDOW: return "the window is too short, or starts too late";
    case ABR_ERROR_SAMPLES: return "a sample is NaN, infinite or too large";
    case ABR_ERROR_MIXED_UNITS: return "the series mixes calibrated and arbitrary units";
    case ABR_ERROR_FULL: return "the series has no room for another level";
    case ABR_ERROR_KERNEL: return "this CPU or build has no such kernel";
    case ABR_ERROR_RUNNER: return "the runner failed, or the pack has no networks and needs one";
    case ABR_ERROR_SELFTEST: return "the self-test did not give the known answer";
    case ABR_ERROR_TRIGGER:
        return "a trigger is out of order, outside its block or too soon, or its polarity is not 0 "
               "or 1";
    case ABR_ERROR_BUSY: return "the analysis is under way; call abr_series_step until it is done";
    case ABR_ERROR_STALE:
        return "the series is from an earlier run or another model; call abr_series_resume with "
               "its own model";
    default: return "unknown status";
    }
}

const char *abr_review_text(uint32_t reason) {
    switch (reason) {
    case ABR_REVIEW_UNCERTAIN:
        return "the evidence is weak; more sweeps near the threshold would help";
    case ABR_REVIEW_INCONSISTENT: return "a level seems to respond although a louder one does not";
    case ABR_REVIEW_ONE_LEVEL: return "only one level shows a response; confirm it at another";
    case ABR_REVIEW_NO_GROWTH:
        return "the response does not grow with level; it may be an artefact";
    case ABR_REVIEW_MARK_JUMPS:
        return "a mark jumps from one level to the next; it may be on the wrong peak";
    case ABR_REVIEW_INVERTED:
        return "the waveforms look upside down; check whether the electrodes are swapped";
    case ABR_REVIEW_FLAT: return "a waveform is flat and was left out; check the electrodes";
    case ABR_REVIEW_SHORT_WINDOW:
        return "the window may end before a quiet response; record for longer";
    case ABR_REVIEW_NOISY: return "the noise is high enough to hide a response";
    case ABR_REVIEW_UNIT:
        return "the amplitudes are implausible in the declared unit; check the unit and the gain";
    case ABR_REVIEW_OTHER_SPECIES:
        return "the waves are unlike this species'; check the choice of model and the sample rate";
    case ABR_REVIEW_DISAGREEMENT:
        return "the networks and the statistics disagree; look at the waveforms";
    case ABR_REVIEW_REJECTED:
        return "most sweeps were rejected; check the electrodes, the unit and the rejection limit";
    case ABR_REVIEW_REVERSED:
        return "the response grows as the level falls; check whether the levels are attenuations";
    case ABR_REVIEW_TIME_ZERO:
        return "the waves come too early or too late; check time zero, the moment of the stimulus";
    case ABR_REVIEW_UNEXPLAINED:
        return "the traces are unlike both noise and a response; check time zero, the species and "
               "the electrodes, and look for an artefact";
    case ABR_REVIEW_COPY:
        return "a level is a copy of a louder one and was left out; check the file";
    case ABR_REVIEW_WIDE_BRACKET:
        return "no level close under the threshold is absent, so it may be lower; record the "
               "levels between";
    case ABR_REVIEW_UNREPEATED:
        return "the absence rests on one waveform; confirm it with a repeat or another level";
    case ABR_REVIEW_UNCALIBRATED:
        return "in an arbitrary unit, noise that hides a response cannot be ruled out; give the "
               "real unit";
    case ABR_REVIEW_REPEATED:
        return "sweeps repeat earlier ones; check the recorder's buffers and its connection";
    case ABR_REVIEW_QUIET:
        return "the input was too quiet for a subject; check the electrodes, the mute and the gain";
    case ABR_REVIEW_LOST:
        return "samples were lost; check the cable, the triggers and the recorder's load";
    default: return "unknown reason";
    }
}
