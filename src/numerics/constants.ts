/** In m/s. */
export const SPEED_OF_LIGHT = 299_792_458;

/** The wave impedance of free space, in ohms. */
export const ETA = 376.730_313_412;

/** The free-space wavenumber in rad/m at a frequency in Hz. */
export function wavenumberAt(frequency: number): number {
  return (2 * Math.PI * frequency) / SPEED_OF_LIGHT;
}
