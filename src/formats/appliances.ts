import { oneOf, wordsOf } from './entities.js';

const APPLIANCE = oneOf(
  `
  fridge refrigerator freezer cooler kettle toaster microwave oven stove hob cooker fryer (coffee)?maker machine dishwasher
  washer dryer iron heater boiler furnace radiator pump fan (de)?humidifier conditioner purifier lamp light lighting tv
  television radio speaker stereo console pc computer laptop monitor printer router modem server nas charger adapter
  aquarium kuhlschrank gefrierschrank waschmaschine trockner spulmaschine geschirrspuler wasserkocher fernseher lampe`,
  's?\\d*',
);

export const isAppliance = (word: string): boolean => APPLIANCE.test(word);

/** Such a name is a plug's, whatever its other words suggest: `Low temp freezer`, `Mains adapter 2`. */
export const endsInAppliance = (name: string): boolean =>
  isAppliance(wordsOf(name).findLast((word) => !/^\d+$/.test(word)) ?? '');
