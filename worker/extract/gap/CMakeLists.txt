akin_module(gap USES base codec geometry model analyze EXPORTS gap.h track.h)
