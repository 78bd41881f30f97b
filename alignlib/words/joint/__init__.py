"""The default method: IBM1 then HMM, both directions trained by agreement."""
