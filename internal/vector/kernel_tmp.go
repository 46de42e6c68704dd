package vector

var scale, addScaled, dot = scaleGo, addScaledGo, dotGo
