/**
 * Makes a class usable as Node's older ones are: without `new`, and as `Parent.call(this)` in a subclass's constructor.
 * The class gives only its methods. `construct` takes the place of its constructor, and must call the parent's.
 */
export function oldStyle<Instance extends object, Arguments extends unknown[]>(
  methods: { prototype: Instance; name: string },
  construct: (self: Instance, ...values: Arguments) => void,
): { new (...values: Arguments): Instance; prototype: Instance } {
  function made(this: Instance, ...values: Arguments): unknown {
    if (!(this instanceof made)) return Reflect.construct(made, values);
    construct(this, ...values);
    return this;
  }
  const { prototype, name } = methods;
  made.prototype = prototype;
  Object.setPrototypeOf(made, Object.getPrototypeOf(methods));
  Object.defineProperty(made, 'name', { value: name.replace(/Methods\d*$/, '').replace(/^_/, '') });
  Object.defineProperty(prototype, 'constructor', { value: made });
  // Libraries that wrap or copy such objects find their methods with `for ... in`.
  for (const [key, { value }] of Object.entries(Object.getOwnPropertyDescriptors(prototype))) {
    if (value && key !== 'constructor') Object.defineProperty(prototype, key, { enumerable: true });
  }
  return made as never;
}
